(** The claim that enough of n − 1 and n + 1 is factored. *)

From Ecpp.model Require Import Natural Rejection Lists Witness.

Record Factor := { q : Z; witness : Z }.
Record Combined := { n : Z; minus : list Factor; plus : list Z; lucas_p : Z }.

(** Each witness of one side with each of its primes. *)
Definition pairs (claim : Combined) (side : Side) : list (Z * Z) :=
  match side with
  | Minus => map (fun factor => (factor.(witness), factor.(q))) claim.(minus)
  | Plus => map (pair claim.(lucas_p)) claim.(plus)
  end.

Definition witnesses (claim : Combined) (side : Side) : list Witness :=
  let pairs := pairs claim side in
  let primes_of value := set_of (map snd (filter (fun pair => fst pair =? value) pairs)) in
  map (fun value => Build_Witness side claim.(n) value (primes_of value)) (set_of (map fst pairs)).

(** The loop that divides by q while it can. With q > 1, a turn for each bit is enough. *)
Fixpoint divide_out (turns : nat) (unfactored q : Z) : Z :=
  match turns, exact_div unfactored q with
  | S turns, Some quotient => divide_out turns quotient q
  | _, _ => unfactored
  end.

(** The kernel's [factored_part] is these two. *)
Definition check_factors (claim : Combined) (side : Side) : Verdict :=
  for_each (witnesses claim side) (fun witness => require (is_some (cofactor witness)) NotAFactor).

Definition factored_part (claim : Combined) (side : Side) : Z :=
  let order := order side claim.(n) in
  order / fold_left (divide_out (bits order)) (flat_map primes (witnesses claim side)) order.

Definition class (m least : Z) : list Z := map (fun turn => m * Z.of_nat turn + least) (seq 0 7).

(** The two branches of the kernel's [splits]. *)
Definition sum_splits (n m : Z) : bool :=
  let sum := n + 1 in
  let splits s := (s <? sum) && (s * s >=? n * 4) && is_square (s * s - n * 4) in
  existsb splits (class m (sum mod m)).

Definition difference_splits (n m : Z) : bool :=
  let difference := n - 1 in
  let splits s := (s <? difference) && is_square (s * s + n * 4) in
  existsb splits (class m (difference mod m) ++ class m (m - difference mod m)).

Definition check_sizes (claim : Combined) : Verdict :=
  check_factors claim Minus ?;
  check_factors claim Plus ?;
  let f1 := factored_part claim Minus in
  let f2 := factored_part claim Plus in
  let l := if Z.even f1 && Z.even f2 then f1 * f2 / 2 else f1 * f2 in
  let f := Z.max f1 f2 in
  let m := f * l in
  require (claim.(n) <=? f * m * 5) FactoredPartTooSmall ?;
  let splits := if f1 >=? f2 then sum_splits claim.(n) m else difference_splits claim.(n) m in
  require (negb splits) Splits.
