//! PEM blocks: of parameters, of the certificates that servers keep beside them, and of keys.

use super::lines::{Line, Lines};
use super::{ParameterKind, Parameters, asn1, not_parameters};
use crate::ReadError;

const LABELS: [(&str, ParameterKind); 5] = [
    ("DH PARAMETERS", ParameterKind::Pkcs3),
    ("X9.42 DH PARAMETERS", ParameterKind::X942),
    ("DSA PARAMETERS", ParameterKind::Dsa),
    ("EC PARAMETERS", ParameterKind::Curve),
    ("SM2 PARAMETERS", ParameterKind::Curve),
];

/// What the label of a signed block contains, and the name of its kind.
const SIGNED_LABELS: [(&str, &str); 3] = [
    ("CERTIFICATE REQUEST", "a certificate request"),
    ("CERTIFICATE", "an X.509 certificate"),
    ("CRL", "a revocation list"),
];

const KEY_LABELS: [(&str, &str); 2] = [
    ("PRIVATE KEY", "a private key"),
    ("PUBLIC KEY", "a public key"),
];

/// How a key that is not in PEM starts.
const OTHER_KEYS: [(&str, &str); 5] = [
    ("Private-Key:", "a private key"),
    ("PuTTY-User-Key-File", "a private key"),
    ("ssh-rsa ", "a public key"),
    ("ssh-ed25519 ", "a public key"),
    ("ecdsa-sha2-", "a public key"),
];

/// OpenSSL takes what stands before a blank line for a header, and passes over one this short.
const LONGEST_IGNORED_HEADER: usize = 10;

pub(super) enum Block {
    Parameters(Box<Parameters>),
    /// A certificate or the like, by its name.
    Signed(&'static str),
}

/// Whether a line is meant to open or close a block, even if an editor has changed its dashes.
pub(super) fn is_boundary(line: &str) -> bool {
    let has = |part| line.contains(part);
    let has_dashes = has("--BEGIN") || has("-- BEGIN") || has("--END");
    let is_cut_short = has("B") && "-----BEGIN".starts_with(line);
    has_dashes || is_cut_short || ((has("BEGIN ") || has("END ")) && has(" PARAMETERS"))
}

/// Refuses a key anywhere in the text, before any other fault is looked for.
pub(super) fn refuse_keys(lines: Lines<'_>) -> Result<(), ReadError> {
    for line in lines.filter(|line| !line.is_comment()) {
        let found = if is_boundary(line.text) {
            KEY_LABELS.iter().find(|(part, _)| line.text.contains(part))
        } else {
            (OTHER_KEYS.iter()).find(|(start, _)| line.text.starts_with(start))
        };
        if let Some((_, name)) = found {
            return Err(line.error(not_parameters(name)));
        }
    }
    Ok(())
}

/// Reads the block that `first` opens.
pub(super) fn read(first: Line<'_>, lines: &mut Lines<'_>) -> Result<Block, String> {
    let label = first.text.strip_prefix("-----BEGIN ");
    let label = label.and_then(|rest| rest.strip_suffix("-----"));
    let label = label.ok_or("the line that opens a PEM block is damaged or missing")?;
    if let Some((_, kind)) = LABELS.iter().find(|(known, _)| *known == label) {
        let entry = asn1::read(&content(first, lines)?, Some(*kind), first.number)?;
        return Ok(Block::Parameters(entry.into()));
    }
    let signed = SIGNED_LABELS.iter().find(|(part, _)| label.contains(part));
    let (_, name) = signed.ok_or("this PEM block is not of DH, X9.42 DH, DSA or EC parameters")?;
    match asn1::is_signed(&content(first, lines)?) {
        true => Ok(Block::Signed(name)),
        false => Err(format!(
            "this is {name} by its label, but not by its content"
        )),
    }
}

fn content(first: Line<'_>, lines: &mut Lines<'_>) -> Result<Vec<u8>, String> {
    let (mut block, mut previous) = (String::from(first.text), first.number);
    for line in lines {
        let follows_blank = line.number > previous + 1;
        let so_far = block.len() - first.text.len();
        if follows_blank && (1..=LONGEST_IGNORED_HEADER).contains(&so_far) {
            return Err("a blank line makes OpenSSL pass over the start of this block".into());
        }
        block.extend(["\n", line.text]);
        previous = line.number;
        if !is_boundary(line.text) {
            continue;
        } else if line.text.contains("BEGIN") {
            break;
        }
        let damaged = |_| "the PEM block is damaged: bad base64, or a wrong last line".into();
        return pem::parse(block)
            .map(pem::Pem::into_contents)
            .map_err(damaged);
    }
    Err("the PEM block has no end: it is cut off".into())
}

/// Passes over what `openssl x509 -text` prints, if it starts at `first` and its block follows.
pub(super) fn skip_certificate_text(first: Line<'_>, lines: &mut Lines<'_>) -> Result<(), String> {
    let is_printed = |line: &Line| line.indent() > first.indent() && !is_boundary(line.text);
    while lines.next_if(is_printed).is_some() {}
    match lines.peek() {
        Some(next) if next.text.ends_with(" CERTIFICATE-----") => Ok(()),
        _ => Err(not_parameters("the text of an X.509 certificate")),
    }
}
