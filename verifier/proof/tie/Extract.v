(** The model as OCaml modules, with Zarith's integers for Z. *)

From Coq Require Import ExtrOcamlBasic ExtrOcamlZBigInt.
From Ecpp.model Require Claim Chain.

(* The optimiser would skip products whose results are discarded. The kernel computes them. *)
Unset Extraction Optimize.
Extraction Blacklist Bool List Nat.
Separate Extraction Claim.check_with Chain.join.
