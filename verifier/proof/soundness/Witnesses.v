(** What accepted witnesses say of a prime p that divides n, after Pocklington and Morrison.

    Modulo p, the terms aᵏ or V(k) come back at n ∓ 1 and not at (n ∓ 1)/q. They also come back at
    p − 1 or p + 1, and for V that choice depends on P alone. *)

From Coq Require Znumtheory.
From Ecpp.model Require Import Natural Rejection Ring Group Powers Witness.
From Ecpp.theory Require Import Prelude LucasSequence FullPowers.
From Ecpp.soundness Require Import Results Multiple Residues Tree.

(** q was among the primes of a lane that passed. *)
Definition is_witness (side : Side) (n value q : Z) : Prop :=
  exists primes, List.In q primes /\
  exists batch, check_congruences batch (Build_Witness side n value primes) = Ok tt.

Section Field.
  Local Open Scope ring_scope.
  Context {F : finFieldType} {n : Z} (n_vanishes : image F n = 0).
  Notation image := (image F).
  Notation one := (element n 1).

  Definition term (side : Side) (a : F) (k : nat) : F := if side is Minus then a ^+ k else V a k.

  Lemma term_compose side a i k : term side a (i * k) = term side (term side a i) k.
  Proof. by case: side; [exact: exprM|exact: V_compose]. Qed.

  Lemma term_repeats side a i : term side a i = term side a 0 -> repeats (term side a) i.
  Proof. by case: side => [/= back j|]; [rewrite /= exprD back mul1r|exact: V_periodic]. Qed.

  Lemma image_one : image one = 1.
  Proof. exact: image_mod. Qed.

  Lemma image_power a k lanes : Z.lt 0 k -> image (power n a k lanes) = image a ^+ Z.to_nat k.
  Proof.
    have product i j f h : Z.le 0 i -> Z.le 0 j ->
        image f = image a ^+ Z.to_nat i -> image h = image a ^+ Z.to_nat j ->
        image (Ring.mul n f h) = image a ^+ Z.to_nat (Z.add i j).
      by move=> ? ? is_f is_h; rewrite image_mul // is_f is_h -exprD Z2Nat.inj_add.
    apply: (multiple_spec _ _ _ (fun k h => image h = image a ^+ Z.to_nat k)) => //.
    - by move=> i j f h i_positive j_positive; apply: product; lia.
    - move=> i h count ? /ltP /prednK <- is_h.
      rewrite /Powers.double [Nat.sub _ _]/= Nat.sub_0_r doubled_S.
      elim: count.-1 => [|times IH]; first by rewrite doubled_0; apply: product => //; lia.
      by rewrite doubled_S doubled_add; apply: product => //; apply: doubled_nonnegative; lia.
  Qed.

  Definition is_pair (P : F) (j : Z) (pair : Z * Z) : Prop :=
    image pair.1 = V P (Z.to_nat j) /\ image pair.2 = V P (Z.to_nat j).+1.

  Lemma next_pair p k pair position :
    Z.lt 0 k -> is_pair (image p) (shifted k (position + 1)) pair ->
    is_pair (image p) (shifted k position) (take_bit n one p k pair position).
  Proof.
    move=> k_positive [low high]; rewrite /is_pair /take_bit.
    set j := Z.to_nat _ in low high.
    have [even odd] := V_double (image p) j; have [next _] := V_double (image p) j.+1.
    have -> : Z.to_nat (shifted k position) = (window k position 1 + (j + j))%N.
      have := shifted_bits k (position + 1) k_positive; rewrite (shifted_window k position 1) plusE.
      by rewrite /j; clear; case: Nat.leb; lia.
    clearbody j; rewrite addnS addSn in next.
    case: (window k position 1) (window_small k position 1) => [_|[_|]];
      last by clear; move=> ? /ltP.
    - rewrite add0n even odd; cbn [Nat.eqb fst snd].
      by split; push_image n_vanishes; rewrite ?image_one low ?high; ring.
    - rewrite add1n next odd; cbn [Nat.eqb fst snd].
      by split; push_image n_vanishes; rewrite ?image_one ?low high; ring.
  Qed.

  Lemma image_lucas p k lanes :
    Z.lt 0 k -> image (lucas n one p k lanes) = V (image p) (Z.to_nat k).
  Proof.
    move=> k_positive; rewrite /lucas.
    have <- : image (Ring.mul n p one) = image p by rewrite image_mul // image_one mulr1.
    move: (Ring.mul n p one) => {}p; set count := Nat.max _ _; set pair := (_, _).
    have : is_pair (image p) (shifted k count) pair.
      have := shifted_bits k count k_positive; rewrite leb_correct; last exact: Nat.le_max_l.
      by move=> ->; split=> //; cbn [pair fst]; push_image n_vanishes; rewrite image_one /=; ring.
    elim: count pair => [|count IH] pair; first by rewrite /shifted Z.div_1_r => -[].
    by move=> so_far; apply: IH; rewrite Nat.mul_1_r; apply: next_pair; rewrite // addn1.
  Qed.

  Lemma image_raise side g k lanes :
    Z.lt 0 k -> image (raise side n one g k lanes) = term side (image g) (Z.to_nat k).
  Proof. by case: side; [exact: image_power|exact: image_lucas]. Qed.

  Lemma image_excess side a g : image (excess side n one g) = image g - term side a 0.
  Proof.
    by case: side; rewrite /excess; push_image n_vanishes; rewrite image_one /= ?expr0; ring.
  Qed.

  Hypothesis n_large : Z.lt 1 n.

  Lemma order_positive side : Z.lt 0 (Witness.order side n).
  Proof. by case: side => /=; lia. Qed.

  Lemma witness_terms side value q :
    is_witness side n value q ->
    let term := fun k => term side (image value) (Z.to_nat k) in
    term (Witness.order side n) = term Z0 /\
    exists k, Witness.order side n = Z.mul q k /\ term k <> term Z0.
  Proof.
    move=> [own [listed [batch]]] + term'; rewrite /check_congruences.
    cbn [Witness.n Witness.side primes Witness.value].
    move=> /require_then_ok []; case divides : (cofactor _) => [k|] // _.
    have /= [whole positive] := divide_by_all_some _ _ _ divides.
    have own_positive := product_positive _ positive.
    have k_positive : Z.lt 0 k.
      by move: (order_positive side); rewrite whole; clear -own_positive; nia.
    have raises i g j lanes : Z.lt 0 i -> Z.lt 0 j ->
        image g = term' i -> image (raise side n one g j lanes) = term' (Z.mul i j).
      by move=> ? ? is_g; rewrite image_raise // is_g -term_compose /term' Z2Nat.inj_mul //; lia.
    set root := raise _ _ _ (element _ value) _ _.
    have is_root : image root = term' k by rewrite image_raise // image_mod.
    move=> /require_then_ok [/(image_zero n_vanishes) full /require_ok /(image_coprime n_vanishes)].
    rewrite (image_mod n_vanishes) whole => unit; split.
      by apply: subr0_eq; rewrite -full (image_excess _ (image value)) (raises k).
    apply: (proj2 (descend_spec _ _ (fun i g => image g = term' i) (fun x => image x != 0)
        (fun i => term' i <> term' Z0) raises _ _ _ _ _ _ _ _
        k_positive is_root positive unit)) listed.
    - by rewrite eqxx.
    - move=> i g partial is_g.
      rewrite image_mul // mulf_eq0 (image_excess _ (image value)) subr_eq0 is_g.
      by move=> /norP [? /eqP].
  Qed.

  (** f divides any m at which the terms of all its witnesses come back. *)
  Lemma divides_period side (f m : Z) :
    Z.lt 0 f -> Z.le 0 m -> Z.divide f (Witness.order side n) ->
    (forall q, Znumtheory.prime q -> Z.divide q f -> exists2 value,
       is_witness side n value q &
       term side (image value) (Z.to_nat m) = term side (image value) 0) ->
    Z.divide f m.
  Proof.
    move=> f_positive m_positive divides witnessed; have positive := order_positive side.
    apply/divideZ => //; first by lia.
    apply: (full_powers (Z.to_nat (Witness.order side n))); [lia|apply/divideZ => //; lia|].
    move=> q; rewrite -[q]Nat2Z.id => /primeZ q_prime /divideZ q_divides.
    have [|value /witness_terms [full [k [whole too_soon]]] back] := witnessed _ q_prime.
      by apply: q_divides; lia.
    exists (Z.to_nat k); first by move: positive; rewrite whole; clear; nia.
    move=> /dvdnP [c k_is]; apply: too_soon; rewrite k_is -[(c * _)%N]addn0.
    by apply/repeats_multiple/repeats_gcd; [lia|exact: term_repeats..].
  Qed.
End Field.

Section Factor.
  Variables n p f : Z.
  Hypotheses (n_large : Z.lt 1 n) (p_prime : Znumtheory.prime p) (p_divides : Z.divide p n).
  Hypothesis f_positive : Z.lt 0 f.

  Theorem pocklington :
    Z.divide f (Z.sub n 1) ->
    (forall q, Znumtheory.prime q -> Z.divide q f -> exists a, is_witness Minus n a q) ->
    Z.divide f (Z.sub p 1).
  Proof.
    move=> divides witnessed; have p_large := Znumtheory.prime_ge_2 _ p_prime.
    have [F [[_ fermat] size n_vanishes]] := field_of_factor p n p_prime p_divides.
    apply: (divides_period n_vanishes n_large Minus) => //; first by lia.
    move=> q q_prime /(witnessed q q_prime) [a witness]; exists a => //=.
    have [/= full _] := witness_terms n_vanishes n_large _ _ _ witness.
    have unit : (image F a != 0)%R.
      apply: contra_eq_neq full => ->; rewrite expr0 expr0n gtn_eqF; last by lia.
      by rewrite eq_sym oner_neq0.
    by apply: (mulfI unit); rewrite -!exprS expr1 -[RHS]fermat size; congr (_ ^+ _)%R; lia.
  Qed.

  Theorem morrison (P : Z) :
    Z.divide f (Z.add n 1) ->
    (forall q, Znumtheory.prime q -> Z.divide q f -> is_witness Plus n P q) ->
    Z.divide f (Z.sub p 1) \/ Z.divide f (Z.add p 1).
  Proof.
    move=> divides witnessed; have p_large := Znumtheory.prime_ge_2 _ p_prime.
    have [F [prime_field size n_vanishes]] := field_of_factor p n p_prime p_divides.
    case: (V_returns (image F P) prime_field) => back; [left|right];
      (apply: (divides_period n_vanishes n_large Plus) => //; first by lia);
      (move=> q q_prime q_divides; exists P; first exact: witnessed);
      by rewrite -[RHS]back size; congr V; lia.
  Qed.
End Factor.
