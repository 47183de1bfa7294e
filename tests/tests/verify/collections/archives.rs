//! Zip and tar files.

use std::io::{Read, Write};

use ecpp_tests::fixtures_in;
use flate2::{Compression, read::GzDecoder, write::GzEncoder};

use super::support::*;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn plain_tar() -> Vec<u8> {
    let (packed, mut tar) = (bytes_of("verify-archives/proofs.tar.gz"), Vec::new());
    GzDecoder::new(&packed[..]).read_to_end(&mut tar).unwrap();
    tar
}

fn samples() -> impl Iterator<Item = Vec<u8>> {
    let stored = fixtures_in("verify-archives").into_iter();
    (stored.map(|path| std::fs::read(path).unwrap())).chain([plain_tar()])
}

#[test]
fn every_kind_is_read_by_its_content_and_none_is_unpacked() {
    for archive in samples() {
        let folder = Folder::new();
        let outcome = folder.save("a", archive).verify("-r a");
        assert_says(&outcome, 0, "a/proofs/small/lucas.mpu: PROVED");
        assert_says(&outcome, 0, "2 in all: 2 proved; 1 passed over");
        assert_says(&folder.verify("a"), 2, "with --recursive");
        assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 1);
    }
}

#[test]
fn a_cut_archive_fails_wherever_it_is_cut() {
    let folder = Folder::new();
    folder.copy("tree/good", M127);
    let halves = samples().flat_map(|it| [it[..it.len() / 4].to_vec(), it[..300].to_vec()]);
    // These end between two members.
    let blocks = (1..8).map(|blocks| plain_tar()[..512 * blocks].to_vec());
    for cut in halves.chain(blocks) {
        assert_says(
            &folder.save("tree/a", cut).verify("-r tree"),
            2,
            "1 unreadable",
        );
    }
}

#[test]
fn a_changed_byte_in_a_compressed_member_is_never_passed_over() {
    let folder = Folder::new();
    let zip = zip_of(&[("a", &bytes_of(M127)), ("b", &bytes_of(LUCAS))]);
    let zstd = bytes_of("verify-archives/proofs.tar.zst");
    for (mut archive, at) in [(zip.clone(), 40), (zip, 150), (zstd, 200)] {
        archive[at] ^= 0x10;
        assert_says(&folder.save("a", archive).verify("-r a"), 2, "1 unreadable");
    }
}

#[test]
fn archives_nest_to_a_limit() {
    let folder = Folder::new();
    let mut archive = zip_of(&[("t.tar", &plain_tar()), ("c.gz", &gzip(&bytes_of(M127)))]);
    for _ in 0..2 {
        archive = zip_of(&[("z", &archive)]);
    }
    let outcome = folder.save("z", &archive).verify("-r z");
    assert_says(&outcome, 0, "z/z/z/t.tar/proofs/m127.mpu: PROVED");
    assert_says(&outcome, 0, "3 proved");
    folder.save("z", zip_of(&[("z", &archive)]));
    assert_says(&folder.verify("-r z"), 2, "limit of 4 archives");
}

#[test]
fn growth_and_entries_have_limits() {
    let folder = Folder::new();
    let bomb = [gzip(&plain_tar()), gzip(&vec![0; 1 << 20]).repeat(500)].concat();
    // Only the sizes in the directory are read.
    let mut boast = zip_of(&[("a", b"7")]);
    let directory = boast.windows(4).position(|it| it == b"PK\x01\x02").unwrap();
    boast[directory + 24..][..4].copy_from_slice(&1_000_000_000_u32.to_le_bytes());
    for archive in [bomb, boast] {
        let outcome = folder.save("a", archive).verify("-r a");
        assert_says(&outcome, 2, "limit of 100 bytes for each compressed byte");
    }

    let mut header = tar::Header::new_gnu();
    header.set_path("folder").unwrap();
    header.set_entry_type(tar::EntryType::Directory);
    header.set_size(0);
    header.set_cksum();
    // Empty streams after each block of entries keep the growth within its limit.
    let entries = gzip(&header.as_bytes().repeat(1000));
    let padding = gzip(b"").repeat(300);
    folder.save("a", [entries, padding].concat().repeat(251));
    assert_says(&folder.verify("-r a"), 2, "limit of 250000 entries");
}

#[test]
fn names_in_an_archive_are_only_text() {
    let (folder, proof) = (Folder::new(), bytes_of(M127));
    let names = ["/etc/a", "../b", "c\x1b[2J\n::d", "e\\f", "__MACOSX/._a"];
    folder.save("z", zip_of(&names.map(|name| (name, &proof[..]))));
    let rows = r"0; z/etc/a proved; z/../b proved; z/c\u{1b}[2J\n::d proved; z/e/f proved";
    assert_eq!(folder.rows("-r z"), rows);
}
