\\ Reads n.cert.gz without `verify`, follows its whole chain, and has PARI's own checker
\\ judge twenty elliptic steps from the first to the last. Run `gp -q -s 1G sample.gp` in this folder.

install("primecertisvalid_ecpp_worker", "G");

number(text) = eval(strjoin(strsplit(text, "$"), "0x"));

\\ The fields of each section, after those of the header.
sections(lines) =
{
  my(all = List(), fields = Map());
  foreach(lines, line,
    my(pair = strsplit(line, "="));
    if(#strsplit(line, "[") > 1, listput(all, fields); fields = Map());
    if(#pair == 2, mapput(fields, pair[1], number(pair[2]))));
  listput(all, fields);
  Vec(all)[3..#all];
}

\\ As PARI's [N, t, s, a, [x, y]].
elliptic(n, step) =
{
  my(t = mapget(step, "T"), a, b, j, twist);
  [a, b] = if(mapisdefined(step, "J", &j),
    [3*j*(1728 - j), 2*j*(1728 - j)^2], [mapget(step, "A"), mapget(step, "B")]);
  twist = (t^3 + a*t + b) % n;
  [n, mapget(step, "W"), mapget(step, "S"), a*twist^2 % n, [t*twist, twist^2] % n];
}

main() =
{
  my(all = sections(externstr("gzip -dc n.cert.gz")), n = mapget(all[1], "N"), curves = List());
  if(n != 10^9999 + 33603, error("it is about another number"));
  for(i = 1, #all - 1,
    my(step = all[i + 1], is_curve = mapisdefined(step, "W"));
    my(trace = if(is_curve, mapget(step, "W"), 2));
    if(is_curve, listput(curves, [i, elliptic(n, step)]));
    n = (n + 1 - trace) / mapget(step, "S"));
  if(!isprime(n), error("the chain ends in no prime"));
  for(k = 0, 19,
    my([i, step] = curves[1 + k*(#curves - 1) \ 19], [n, trace, s] = step);
    if(primecertisvalid_ecpp_worker(step) != (n + 1 - trace) / s, error("PARI refuses step ", i));
    print("PARI accepts step ", i, ", of ", #digits(n), " digits"));
}

iferr(main(), fault, print(fault); quit(1));
quit(0);
