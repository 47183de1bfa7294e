(** From implications to a prime. The list is read from its end. *)

From Ecpp.model Require Import Natural Rejection Lists Claim.
From Ecpp.model Require MillerRabin.

Record Gap := { number : Z; needed_by : option nat }.

Definition require_prime (number : Z) (proved : list Z) (needed_by : option nat)
    : Result unit Gap :=
  if existsb (Z.eqb number) proved || ((number <? 2 ^ 64) && MillerRabin.is_prime number)
  then Ok tt
  else Err {| number := number; needed_by := needed_by |}.

Fixpoint follow (n : Z) (links : list (nat * Implication)) (proved : list Z) : Result unit Gap :=
  match links with
  | [] => require_prime n proved None
  | (index, (conclusion, premises)) :: rest =>
      for_each premises (fun premise => require_prime premise proved (Some index)) ?;
      follow n rest (conclusion :: proved)
  end.

Definition join (n : Z) (implications : list Implication) : Result Z Gap :=
  follow n (rev (enumerate implications)) [] ?;
  Ok n.
