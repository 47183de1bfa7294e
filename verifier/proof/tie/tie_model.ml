(* The model's side of the tie. verifier/examples/tie_kernel.rs describes the input and output. *)

open! Rejection

let hex : Z.t -> string = Z.format "%x"
let words (text : string) : string list = String.split_on_char ' ' text
let number : string -> Z.t = Z.of_string_base 16
let rec to_int : Datatypes.nat -> int = function O -> 0 | S n -> 1 + to_int n
let rec to_nat (n : int) : Datatypes.nat = if n = 0 then O else S (to_nat (n - 1))

let rec factors : Z.t list -> Combined.coq_Factor list = function
  | [] -> []
  | q :: witness :: rest -> { q; witness } :: factors rest
  | [ _ ] -> failwith "a factor has no witness"

let claim (text : string) : Claim.coq_AnyClaim =
  match (List.hd (words text), List.map number (List.tl (words text))) with
  | "elliptic", [ n; a; x; y; s; q ] -> Elliptic { n; a; x; y; s; q }
  | "n-1", n :: rest -> Combined { n; minus = factors rest; plus = []; lucas_p = Z.zero }
  | "combined", n :: lucas_p :: rest ->
      let side (factor : Combined.coq_Factor) =
        if Z.equal factor.witness Z.zero then Either.Right factor.q else Either.Left factor
      in
      let minus, plus = List.partition_map side (factors rest) in
      Combined { n; minus; plus; lucas_p }
  | "n+1", [ n; q; lucas_p; lucas_q ] -> NPlusOne { n; q; lucas_p; lucas_q }
  | _ -> failwith ("not a claim: " ^ text)

let name : coq_Rejection -> string = function
  | EvenOrOne -> "EvenOrOne"
  | MultipleOfThree -> "MultipleOfThree"
  | ZeroCofactor -> "ZeroCofactor"
  | OrderTooSmall -> "OrderTooSmall"
  | Degenerate -> "Degenerate"
  | WrongOrder -> "WrongOrder"
  | NotAFactor -> "NotAFactor"
  | FactoredPartTooSmall -> "FactoredPartTooSmall"
  | Splits -> "Splits"
  | Fermat -> "Fermat"
  | NotAWitness -> "NotAWitness"
  | EvenFactor -> "EvenFactor"
  | LucasNotZero -> "LucasNotZero"
  | LucasZeroTooSoon -> "LucasZeroTooSoon"

let verdict (lanes : int) (n : Z.t) (claims : Claim.coq_AnyClaim list) : string =
  match Claim.check_with (to_nat lanes) claims with
  | Err (index, why) -> Printf.sprintf "%s %d" (name why) (to_int index)
  | Ok implications -> (
      match Chain.join n implications with
      | Ok prime -> "Prime " ^ hex prime
      | Err { number; needed_by = None } -> "Unproved " ^ hex number
      | Err { number; needed_by = Some index } ->
          Printf.sprintf "Gap %s %d" (hex number) (to_int index))

let report (label : string) (n : Z.t) (claims : Claim.coq_AnyClaim list) (lanes : int) : unit =
  Ring.products := Z.zero;
  Ring.read := [];
  let verdict = verdict lanes n claims in
  let show (modulus, residue) = Printf.sprintf " %s:%s" (hex modulus) (hex residue) in
  let read = String.concat "" (List.sort compare (List.map show !Ring.read)) in
  Printf.printf "%s,%d,%s,%s,%s\n" label lanes verdict (hex !Ring.products) read

let run_case (line : string) : unit =
  match String.split_on_char ',' line with
  | label :: n :: claims -> List.iter (report label (number n) (List.map claim claims)) [ 1; 4 ]
  | _ -> failwith ("not a case: " ^ line)

let () =
  try
    while true do
      run_case (read_line ())
    done
  with End_of_file -> ()
