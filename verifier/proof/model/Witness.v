(** An a or a P, and the primes that it is a witness for. *)

From Ecpp.model Require Import Natural Rejection Ring Group Lists Powers.

Inductive Side := Minus | Plus.

Definition order (side : Side) (n : Z) : Z := match side with Minus => n - 1 | Plus => n + 1 end.

Record Witness := { side : Side; n : Z; value : Z; primes : list Z }.

Fixpoint divide_by_all (rest : Z) (primes : list Z) : option Z :=
  match primes with
  | [] => Some rest
  | q :: others =>
      match exact_div rest q with
      | Some quotient => if q >? 1 then divide_by_all quotient others else None
      | None => None
      end
  end.

Definition cofactor (witness : Witness) : option Z :=
  divide_by_all (order witness.(side) witness.(n)) witness.(primes).

Definition spread (witnesses : list (nat * Witness)) (lanes : nat) : list (nat * Witness) :=
  let runs := Nat.max (lanes / length witnesses) 1 in
  let tasks '(index, Build_Witness side n value primes) :=
    let task run := (index, Build_Witness side n value run) in
    map task (chunks (div_ceil (length primes) runs) [] primes) in
  flat_map tasks witnesses.

Definition product (primes : list Z) : Z := fold_right Z.mul 1 primes.

Definition before (least : nat) (primes : list Z) :=
  firstn (Nat.max least (length primes / 2)) primes.

Definition after (least : nat) (primes : list Z) :=
  skipn (Nat.max least (length primes / 2)) primes.

Section Descend.
  Variables (raise : Z -> Z -> list Z -> Z) (gather : Z -> Z -> Z).

  (** [partial] is what has been gathered. The longest list bounds the depth. *)
  Fixpoint descend (depth : nat) (g : Z) (own : list Z) (lanes : list (list Z)) (partial : Z) : Z :=
    if forallb (fun primes => length primes =? 1)%nat (own :: lanes) then gather partial g else
    match depth with
    | O => 0
    | S depth =>
        let half kept others partial :=
          let raised := raise g (product (others own)) (map product (map others lanes)) in
          descend depth raised (kept own) (map kept lanes) partial in
        half (after 0) (before 0) (half (before 1) (after 1) partial)
    end.
End Descend.

Definition excess (side : Side) (ring one g : Z) : Z :=
  sum ring [(1, g); (match side with Minus => -1 | Plus => -2 end, one)].

Definition raise (side : Side) (ring one g k : Z) (lanes : list Z) : Z :=
  match side with Minus => power ring g k lanes | Plus => lucas ring one g k lanes end.

Definition check_congruences (batch : list Witness) (witness : Witness) : Verdict :=
  let ring := witness.(n) in
  let side := witness.(side) in
  let one := element ring 1 in
  let never := match side with Minus => Fermat | Plus => LucasNotZero end in
  let too_soon := match side with Minus => NotAWitness | Plus => LucasZeroTooSoon end in
  let excess := excess side ring one in
  let raise := raise side ring one in
  let own := witness.(primes) in
  let lanes := map primes batch in
  (* Sizes are checked, so the kernel has no such case. *)
  require (is_some (cofactor witness)) NotAFactor ?;
  let k witness := match cofactor witness with Some k => k | None => 0 end in
  let root := raise (element ring witness.(value)) (k witness) (map k batch) in
  let full := residues ring (excess (raise root (product own) (map product lanes))) in
  let gather partial leaf := mul ring partial (excess leaf) in
  let partial := descend raise gather (list_max (map (@length Z) lanes)) root own lanes one in
  let partial := residues ring partial in

  require (full =? 0) never ?;
  require (is_coprime_to_odd partial witness.(n)) too_soon.
