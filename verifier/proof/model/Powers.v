(** Powers and Lucas sequences, given the exponents of all the lanes. *)

From Ecpp.model Require Import Natural Ring Group.

(** The residues under multiplication. *)
Definition add (ring a b : Z) : Z := mul ring a b.

Definition double (ring a : Z) (times : nat) : Z :=
  Nat.iter (times - 1) (square ring) (square ring a).

Definition power (ring a k : Z) (lanes : list Z) : Z := multiple (add ring) (double ring) a k lanes.

Definition take_bit (ring one p k : Z) (pair : Z * Z) (position : nat) : Z * Z :=
  let bit := (window k position 1 =? 1)%nat in
  let square := square ring (if bit then snd pair else fst pair) in
  let even := sum ring [(1, square); (-2, one)] in
  let odd := sum ring [(1, mul ring (fst pair) (snd pair)); (-1, p)] in
  if bit then (odd, even) else (even, odd).

Definition lucas (ring one p k : Z) (lanes : list Z) : Z :=
  let p := mul ring p one in
  let bits := Nat.max (bits k) (list_max (map bits lanes)) in
  fst (fold_left (take_bit ring one p k) (positions bits 1) (sum ring [(2, one)], p)).
