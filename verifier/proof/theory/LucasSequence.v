(** The Lucas sequence V with parameters P and 1, over a field with p elements.

    V(k) stands for αᵏ + α⁻ᵏ, but no α is needed. Once V comes back to 2 it repeats, and it does
    come back at p − 1 or at p + 1, since V(p) = Pᵖ = P. *)

From Ecpp.theory Require Import Prelude.
From mathcomp Require Import poly polydiv.
Local Open Scope ring_scope.

Lemma by_two_steps (holds : nat -> Prop) :
  holds 0%N -> holds 1%N -> (forall k, holds k -> holds k.+1 -> holds k.+2) -> forall k, holds k.
Proof.
  move=> ? ? step k; suff [] : holds k /\ holds k.+1 by [].
  by elim: k => // k [? ?]; split; last exact: step.
Qed.

Section Sequence.
  Context {F : finFieldType}.

  Fixpoint V (P : F) (k : nat) : F :=
    if k is j.+1 then if j is i.+1 then P * V P j - V P i else P else 2.

  Variable P : F.

  Lemma V_step (Q : F) k : V Q k.+2 = Q * V Q k.+1 - V Q k.
  Proof. by []. Qed.

  Lemma V_neighbours k : V P k.+1 ^+ 2 = P * V P k * V P k.+1 - V P k ^+ 2 + 4 - P ^+ 2.
  Proof.
    elim: k => [|k]; first by rewrite /=; ring.
    rewrite V_step; move: (V P k) (V P k.+1) => x y IH.
    by rewrite [in RHS]IH; ring.
  Qed.

  Lemma V_double k : V P (k + k) = V P k ^+ 2 - 2 /\ V P (k + k).+1 = V P k * V P k.+1 - P.
  Proof.
    elim: k => [|k [even odd]]; first by split=> /=; ring.
    have next : V P (k + k).+2 = V P k.+1 ^+ 2 - 2 by rewrite V_step even odd V_neighbours; ring.
    by rewrite addnS addSn; split=> //; rewrite V_step next odd V_step; ring.
  Qed.

  Lemma V_stride i j : V P (i + (i + j)) = V P i * V P (i + j) - V P j.
  Proof.
    have [even odd] := V_double i; elim/by_two_steps: j => [||j].
    - by rewrite addn0 even.
    - by rewrite addn1 addnS odd.
    - by rewrite !addnS => first second; rewrite V_step first second !V_step; ring.
  Qed.

  Lemma V_compose i k : V P (i * k) = V (V P i) k.
  Proof.
    elim/by_two_steps: k => [||k first second]; rewrite ?muln0 ?muln1 //.
    by rewrite V_step -first -second !mulnS V_stride.
  Qed.

  Lemma V_periodic i : V P i = 2 -> forall j, V P (i + j) = V P j.
  Proof.
    move=> back; elim/by_two_steps => [||j]; first by rewrite addn0.
    - rewrite addn1 [RHS]/=; apply/eqP; rewrite -subr_eq0 -sqrf_eq0 sqrrB V_neighbours back.
      by apply/eqP; ring.
    - by rewrite !addnS !V_step => -> ->.
  Qed.

  (** Modulo x² − Px + 1, the roots are x and P − x. *)
  Let modulus : {poly F} := ('X - P%:P) * 'X + 1%:P.

  Lemma V_roots k : exists h, 'X ^+ k + (P%:P - 'X) ^+ k = (V P k)%:P + h * modulus.
  Proof.
    elim/by_two_steps: k => [||k [g first] [h second]].
    - by exists 0; rewrite /= polyCMn polyC1 !expr0 mul0r addr0.
    - by exists 0; rewrite /= !expr1 mul0r addr0 addrC subrK.
    - exists (P%:P * h - g + 'X ^+ k + (P%:P - 'X) ^+ k).
      rewrite V_step polyCB polyCM -(addrK (g * modulus) (V P k)%:P) -first.
      rewrite -(addrK (h * modulus) (V P k.+1)%:P) -second /modulus polyC1 !exprS.
      by move: ('X ^+ k) ((P%:P - 'X) ^+ k) => a b; move: 'X P%:P => x c; ring.
  Qed.

  Hypothesis prime_field : is_prime_field F.

  Lemma V_frobenius : V P #|F| = P.
  Proof.
    have [char fermat] := prime_field; have [h] := V_roots #|F|.
    have char_poly : #|F| \in [char {poly F}] by apply: (rmorph_char [rmorphism of polyC]).
    rewrite -!(Frobenius_autE char_poly) -rmorphD addrC subrK /= Frobenius_autE -polyC_exp fermat.
    move=> roots; apply/esym/eqP; rewrite -subr_eq0 -polyC_eq0; apply/negPn/negP => nonzero.
    have : modulus %| (P - V P #|F|)%:P by rewrite polyCB roots addrC addKr dvdp_mulIr.
    move/(dvdp_leq nonzero); rewrite size_MXaddC oner_eq0 andbF size_XsubC size_polyC.
    by case: (_ != _).
  Qed.

  Theorem V_returns : V P #|F|.-1 = 2 \/ V P #|F|.+1 = 2.
  Proof.
    move: V_frobenius; case: #|F| (prime_gt0 (charf_prime (proj1 prime_field))) => // k _ fixed.
    have := V_neighbours k; rewrite V_step fixed succnK; move: (V P k) => x neighbours.
    have /eqP : (x - 2) * (P * P - x - 2) = 0.
      transitivity (P * x * P - x ^+ 2 + 4 - P ^+ 2 - P ^+ 2); first by ring.
      by rewrite -neighbours subrr.
    by rewrite mulf_eq0 !subr_eq0 => /orP [] /eqP; [left|right].
  Qed.
End Sequence.
