// Loops that change a table of n rows, or an array of n elements, a little in each of about n rounds.

import { add, arrayOf, cond, i32, iota, loop, max, replicate, select, zip, type Arr, type I32 } from "kenaz";

const table = (n: I32) => replicate(n, replicate(4, i32(1)));
const put = (m: Arr<Arr<I32>>, i: I32, j: I32, x: I32) => m.with(i, m.get(i).with(j, x));
const isEven = (x: I32) => x.and(1).eq(0);

export const IN_PLACE: Record<string, (n: I32) => I32> = {
  "a named row": (n) =>
    loop(n.sub(1), table(n), (m, i) => {
      const above = m.get(i);
      return loop(above.length, m, (m, j) => put(m, i.add(1), j, above.get(j).add(1)));
    })
      .flat()
      .sum(),
  "a slice of rows": (n) =>
    loop(n.sub(3), table(n), (m, i) => {
      const pair = m.slice(i, i.add(2));
      return loop(pair.length, m, (m, j) =>
        m.with(
          i.add(j).add(1),
          pair.get(j).map((x) => x.add(j)),
        ),
      );
    })
      .flat()
      .sum(),
  "one of two rows": (n) =>
    loop(n.sub(2), table(n), (m, i) => {
      const row = select(isEven(i), m.get(i), m.get(i.add(1)));
      return loop(4, m, (m, j) => put(m, i.add(2), j, row.get(j).add(j)));
    })
      .flat()
      .sum(),
  "one of two arrays": (n) => {
    const [a, b] = [iota(n).scan(add, 0), iota(n).scan(max, 0)];
    return loop(n, i32(0), (sum, i) => sum.add(select(isEven(sum), a, b).get(i)));
  },
  "one of two arrays, read after it changes": (n) =>
    loop(n, [iota(n), iota(n).reverse(), i32(0)], ([a, b, sum], i) => {
      const source = select(isEven(i), a, b);
      return [a.with(i, sum), b, sum.add(source.get(i))];
    })[2],
  "one of three updates": (n) =>
    loop(n, iota(n), (a, i) =>
      select(i.mod(3).eq(0), a.with(i, 7), select(i.mod(3).eq(1), a.with(0, i), a)),
    ).sum(),
  "arrays that change places": (n) =>
    loop(n, [iota(n), iota(n).reverse()], ([a, b], i) =>
      cond(
        isEven(a.get(i)),
        () => [b, a.with(i, 1)],
        () => [a, b],
      ),
    )[0].sum(),
  "arrays that change places beside a count": (n) =>
    loop(n, [iota(n), iota(n).reverse(), i32(0)], ([a, b, k], i) =>
      cond(
        isEven(a.get(i)),
        () => [b, a, k.div(i.add(1))],
        () => [a, b, k.add(b.get(i))],
      ),
    )[0].sum(),
  "a scatter of its own rows": (n) =>
    loop(
      n.sub(1),
      iota(n).map((i) => replicate(3, i)),
      (m, i) => m.scatter(arrayOf(i, i.add(1)), arrayOf(m.get(i.add(1)), m.get(i))),
    )
      .get(2)
      .sum(),
  "a histogram of its own rows": (n) =>
    loop(n.sub(1), table(n), (m, i) =>
      m.reduceByIndex(
        (p, q) => zip(p, q).map(([x, y]) => x.add(y)),
        replicate(4, i32(0)),
        arrayOf(i.add(1)),
        arrayOf(m.get(i)),
      ),
    )
      .flat()
      .sum(),
};
