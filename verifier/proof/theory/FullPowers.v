(** The step that N−1 and N+1 have in common.

    Let a sequence repeat after N and after m, but not after N/q. Then gcd(N, m) does not divide
    N/q, so the full power of q in N divides m. *)

From Ecpp.theory Require Import Prelude.

Definition repeats {T} (term : nat -> T) (i : nat) : Prop := forall j, term (i + j) = term j.

Lemma repeats_multiple {T} (term : nat -> T) i c : repeats term i -> repeats term (c * i).
Proof. by move=> once j; elim: c => // c IH; rewrite mulSn -addnA once. Qed.

Lemma repeats_gcd {T} (term : nat -> T) i m :
  0 < i -> repeats term i -> repeats term m -> repeats term (gcdn i m).
Proof.
  move=> /(egcdnP m) [a b bezout _] at_i at_m j.
  by rewrite -(repeats_multiple _ _ b at_m) addnA -bezout repeats_multiple.
Qed.

Theorem full_powers N m f :
  0 < N -> f %| N ->
  (forall q, prime q -> q %| f -> exists2 k, N = q * k & ~ gcdn N m %| k) -> f %| m.
Proof.
  move=> N_positive divides witnessed; have /dvdnP [h split] := dvdn_gcdl N m.
  suff apart : coprime f h.
    by apply: dvdn_trans (dvdn_gcdr N m); rewrite -(Gauss_dvdr _ apart) -split.
  apply/negPn/negP => shared.
  have /pdivP [q q_prime] : 1 < gcdn f h.
    by rewrite ltn_neqAle eq_sym shared gcdn_gt0 (dvdn_gt0 N_positive divides).
  rewrite dvdn_gcd => /andP [/(witnessed q q_prime) [k product too_soon] /dvdnP [c h_is]].
  apply/too_soon/dvdnP; exists c; apply/eqP; rewrite -(eqn_pmul2l (prime_gt0 q_prime)) -product.
  by rewrite {1}split h_is mulnCA mulnA.
Qed.
