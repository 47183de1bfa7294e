(** Claims, and the only way from a claim to an implication. *)

From Ecpp.model Require Import Natural Rejection Lists.
From Ecpp.model Require GoldwasserKilian Witness Combined NPlusOne.

Inductive AnyClaim :=
  | Elliptic (claim : GoldwasserKilian.Elliptic)
  | Combined (claim : Combined.Combined)
  | NPlusOne (claim : NPlusOne.NPlusOne).

Definition n (claim : AnyClaim) : Z :=
  match claim with
  | Elliptic claim => GoldwasserKilian.n claim
  | Combined claim => Combined.n claim
  | NPlusOne claim => NPlusOne.n claim
  end.

Definition premises (claim : AnyClaim) : list Z :=
  match claim with
  | Elliptic claim => [GoldwasserKilian.q claim]
  | Combined claim => map Combined.q (Combined.minus claim) ++ Combined.plus claim
  | NPlusOne claim => [NPlusOne.q claim]
  end.

Definition check_sizes (claim : AnyClaim) : Verdict :=
  (* The kernel's n ≠ 1, for a type that has no negative numbers. *)
  require (Z.odd (n claim) && (n claim >? 1)) EvenOrOne ?;
  match claim with
  | Elliptic claim => GoldwasserKilian.check_sizes claim
  | Combined claim => Combined.check_sizes claim
  | NPlusOne claim => NPlusOne.check_sizes claim
  end.

(** A conclusion and its premises. *)
Definition Implication : Type := Z * list Z.

Definition in_batches {T} (tasks : list (nat * T)) (lanes : nat)
    (check_batch : list T -> T -> Verdict) : Result unit (nat * Rejection) :=
  for_each (chunks lanes [] tasks) (fun batch =>
    let verdicts := map (fun '(index, task) => (index, check_batch (map snd batch) task)) batch in
    for_each verdicts (fun '(index, verdict) => map_err verdict (pair index))).

(** The tasks of one kind, each with the index of its claim. *)
Definition collect {T} (tasks_of : AnyClaim -> list T) (claims : list AnyClaim) : list (nat * T) :=
  flat_map (fun '(index, claim) => map (pair index) (tasks_of claim)) (enumerate claims).

Definition curves (claim : AnyClaim) := match claim with Elliptic claim => [claim] | _ => [] end.

Definition witnesses (side : Witness.Side) (claim : AnyClaim) :=
  match claim with Combined claim => Combined.witnesses claim side | _ => [] end.

Definition sequences (claim : AnyClaim) :=
  match claim with NPlusOne claim => [claim] | _ => [] end.

(** No ring halts here. In the kernel, one that does gives no implication. *)
Definition check_with (lanes : nat) (claims : list AnyClaim)
    : Result (list Implication) (nat * Rejection) :=
  for_each (enumerate claims) (fun '(index, claim) => map_err (check_sizes claim) (pair index)) ?;
  in_batches (collect curves claims) lanes GoldwasserKilian.check_congruences ?;
  for_each [Witness.Minus; Witness.Plus] (fun side =>
    let tasks := Witness.spread (collect (witnesses side) claims) lanes in
    in_batches tasks lanes Witness.check_congruences) ?;
  in_batches (collect sequences claims) lanes NPlusOne.check_congruences ?;
  Ok (map (fun claim => (n claim, premises claim)) claims).
