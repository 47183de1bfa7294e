//! The verifier as WebAssembly. One instance answers one request, on one thread.
//!
//! The input is a line of JSON, with a request and a place, followed by the bytes of a file.
//! The reply is JSON. `page/protocol.ts` has the same types.

#![deny(unsafe_code, clippy::undocumented_unsafe_blocks)]

mod archive;
mod fault;
#[allow(unsafe_code)]
mod host;
mod parts;
mod requests;

use std::io::{BufRead, BufReader};

use parts::Place;
use requests::Request;

/// Reads a request from the host and replies to it. `seed` must be random: WebAssembly has no
/// entropy of its own, and the guard on the fast arithmetic draws its prime from this.
#[allow(unsafe_code)]
#[unsafe(no_mangle)]
pub extern "C" fn answer(seed: u64) {
    ecpp_verifier::seed_guard(seed);
    let (mut input, mut line) = (BufReader::new(host::Input), String::new());
    input.read_line(&mut line).expect("the page sends UTF-8");
    let (request, place): (Request, Place) =
        serde_json::from_str(&line).expect("the page sends a request");
    let reply = serde_json::to_vec(&request.answer(|| place.content(input)));
    host::reply(&reply.expect("a reply is plain data"));
}
