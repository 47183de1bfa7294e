(** What the kernel takes from Rust's slices, iterators and sets. *)

From Ecpp.model Require Import Natural.

Definition enumerate {A} (items : list A) : list (nat * A) := combine (seq 0 (length items)) items.

(** The items in runs of [size], after a run that is already begun. *)
Fixpoint chunks {A} (size : nat) (begun items : list A) : list (list A) :=
  match items with
  | [] => [begun]
  | item :: rest =>
      if (length begun =? size)%nat then begun :: chunks size [item] rest
      else chunks size (begun ++ [item]) rest
  end.

Fixpoint insert (item : Z) (set : list Z) : list Z :=
  match set with
  | [] => [item]
  | least :: rest =>
      match item ?= least with Lt => item :: set | Eq => set | Gt => least :: insert item rest end
  end.

(** The distinct items, in rising order. *)
Definition set_of (items : list Z) : list Z := fold_right insert [] items.
