-- The applications of this folder, written as a Futhark user would write them.

def clamp (n: i64) (i: i64) = i64.max 0 (i64.min (n - 1) i)
def dot [n] (xs: [n]f32) (ys: [n]f32) = f32.sum (map2 (*) xs ys)

-- Chip temperature: an explicit five-point step with one-sided edges.
entry hotspot [h] [w] (steps: i32) (temp: [h][w]f32) (power: [h][w]f32) =
  loop t = temp for _s < steps do
    tabulate_2d h w (\i j ->
      let c = t[i, j]
      let ns = if i == 0 then t[i + 1, j] - c else if i == h - 1 then t[i - 1, j] - c else t[i - 1, j] + t[i + 1, j] - 2 * c
      let ew = if j == 0 then t[i, j + 1] - c else if j == w - 1 then t[i, j - 1] - c else t[i, j - 1] + t[i, j + 1] - 2 * c
      in c + 0.1 * (power[i, j] + 0.9 * ns + 1.1 * ew + 0.01 * (80 - c)))

-- LU without pivoting, one rank-1 update a round.
def factor [n] (start: [n][n]f32) =
  loop a = start for k < n do
    let ls = tabulate n (\i -> a[i, k] / a[k, k])
    in tabulate_2d n n (\i j -> if i <= k || j < k then a[i, j] else if j == k then ls[i] else a[i, j] - ls[i] * a[k, j])

-- Blocked LU. The matrix is nb * nb blocks of b * b, row by row.
def lower [b] (d: [b][b]f32) (col: [b]f32) =
  loop xs = copy col for i < b do
    let s = loop s = 0 for k < i do s + d[i, k] * xs[k]
    in xs with [i] = xs[i] - s
def upper [b] (d: [b][b]f32) (row: [b]f32) =
  loop xs = copy row for j < b do
    let s = loop s = 0 for k < j do s + xs[k] * d[k, j]
    in xs with [j] = (xs[j] - s) / d[j, j]

entry lud [m] [b] (nb: i32) (blocks: [m][b][b]f32) =
  let nb = i64.i32 nb
  in loop a = copy blocks for k < nb do
       let r = nb - k - 1
       let d = copy (factor a[k * nb + k])
       let tops = tabulate r (\j -> k * nb + k + 1 + j)
       let lefts = tabulate r (\i -> (k + 1 + i) * nb + k)
       let top = map (\at -> transpose (map (lower d) (transpose a[at]))) tops
       let left = map (\at -> map (upper d) a[at]) lefts
       let rests = tabulate_2d r r (\i j -> (k + 1 + i) * nb + k + 1 + j)
       let rest = map2 (\l ats -> map2 (\t at -> map2 (\lrow row -> map2 (\tcol x -> x - dot lrow tcol) (transpose t) row) l a[at]) top ats) left rests
       let a = a with [k * nb + k] = d
       in scatter (scatter (scatter a tops top) lefts left) (flatten rests) (flatten rest)

-- Needleman-Wunsch, one antidiagonal a round.
entry nw [n] [m] (xs: [n]i32) (ys: [m]i32) (score: [24][24]i32) =
  let w = m + 1
  let start = flatten (tabulate_2d (n + 1) w (\i j -> if i == 0 || j == 0 then -10 * i32.i64 (i + j) else 0))
  let table =
    loop t = start for d < n + m - 1 do
      let lo = i64.max 0 (d - m + 1)
      let (ats, vs) =
        unzip (tabulate (i64.min (n - 1) d - lo + 1) (\k ->
          let i = lo + k
          let j = d - i
          let at = (i + 1) * w + j + 1
          in (at, i32.max (t[at - w - 1] + score[xs[i], ys[j]]) (i32.max t[at - 1] t[at - w] - 10))))
      in scatter t ats vs
  in unflatten table

-- Gradient descent on a perceptron with one hidden layer.
def sigmoid (x: f32) = 1 / (1 + f32.exp (-x))
entry backprop [n] [a] [b] [c] (steps: i32) (xs: [n][a]f32) (ys: [n][c]f32) (w1: [b][a]f32) (w2: [c][b]f32) =
  let rate = 2 / f32.i64 n
  in loop (w1, w2) for _s < steps do
       let hs = map (\x -> map (\w -> sigmoid (dot w x)) w1) xs
       let os = map (\h -> map (\w -> sigmoid (dot w h)) w2) hs
       let d2 = map2 (map2 (\o y -> o * (1 - o) * (y - o))) os ys
       let d1 = map2 (\h d -> map2 (\v col -> v * (1 - v) * dot d col) h (transpose w2)) hs d2
       in ( map2 (\row d -> map2 (\w x -> w + rate * dot d x) row (transpose xs)) w1 (transpose d1)
          , map2 (\row d -> map2 (\w h -> w + rate * dot d h) row (transpose hs)) w2 (transpose d2))

-- Breadth-first search with a frontier. `expand` is kenaz's flatMap.
def expand 'a 'b [n] (size: a -> i64) (get: a -> i64 -> b) (xs: [n]a) : []b =
  let sizes = map size xs
  let ends = scan (+) 0 sizes
  let starts = map2 (-) ends sizes
  let total = if n == 0 then 0 else ends[n - 1]
  let owners = scan i64.max 0 (scatter (replicate total 0) (map2 (\s at -> if s == 0 then -1 else at) sizes starts) (iota n))
  in map2 (\o k -> get xs[o] (k - starts[o])) owners (iota total)

entry bfs (offsets: []i32) (edges: []i32) =
  let n = length offsets - 1
  let (dist, _, _, _) =
    loop (dist, claim, frontier, level) = (replicate n (-1i32) with [0] = 0, replicate n 0i32, [0i32], 1i32)
    while length frontier > 0 do
      let reached = expand (\v -> i64.i32 (offsets[v + 1] - offsets[v])) (\v k -> edges[i64.i32 offsets[v] + k]) frontier
      let fresh = filter (\v -> dist[v] < 0) reached
      let tickets = map i32.i64 (indices fresh)
      let claim = scatter claim (map i64.i32 fresh) tickets
      let next = map (.0) (filter (\(v, k) -> claim[v] == k) (zip fresh tickets))
      in (scatter dist (map i64.i32 next) (map (\_ -> level) next), claim, next, level + 1)
  in dist

-- D2Q9 lattice Boltzmann on a torus, with bounce-back at solid cells.
def cx : [9]i32 = [0, 1, 0, -1, 0, 1, -1, -1, 1]
def cy : [9]i32 = [0, 0, 1, 0, -1, 1, 1, -1, -1]
def opposite : [9]i32 = [0, 3, 4, 1, 2, 7, 8, 5, 6]
def weight : [9]f32 = [4 / 9, 1 / 9, 1 / 9, 1 / 9, 1 / 9, 1 / 36, 1 / 36, 1 / 36, 1 / 36]
entry lbm [h] [w] (steps: i32) (start: [h][w][9]f32) (solid: [h][w]u8) =
  loop f = start for _s < steps do
    tabulate_2d h w (\i j ->
      let fs = tabulate 9 (\q -> f[(i - i64.i32 cy[q]) % h, (j - i64.i32 cx[q]) % w, q])
      in if solid[i, j] != 0
         then map (\q -> fs[q]) opposite
         else let rho = f32.sum fs
              let ux = dot fs (map f32.i32 cx) / rho
              let uy = dot fs (map f32.i32 cy) / rho
              in tabulate 9 (\q ->
                   let cu = 3 * (f32.i32 cx[q] * ux + f32.i32 cy[q] * uy)
                   let eq = weight[q] * rho * (1 + cu + 0.5 * cu * cu - 1.5 * (ux * ux + uy * uy))
                   in fs[q] + 1.2 * (eq - fs[q])))

-- How many elements of an ascending array are at most x.
def rank 't [n] (le: t -> t -> bool) (xs: [n]t) (x: t) : i64 =
  (loop (lo, hi) = (0, n) while lo < hi do
     let mid = (lo + hi) >> 1
     in if le xs[mid] x then (mid + 1, hi) else (lo, mid)).0

-- Stockham's radix-2 FFT.
def fft [n] (start: [n](f32, f32)) =
  let half = n / 2
  in loop xs = start for stage < i64.i32 (i64.ctz n) do
       let span = 1 << stage
       let (is0, vs0, is1, vs1) =
         unzip4 (tabulate half (\j ->
           let k = j & (span - 1)
           let t = -f32.pi * f32.i64 k / f32.i64 span
           let (c, s) = (f32.cos t, f32.sin t)
           let ((ar, ai), (br, bi)) = (xs[j], xs[j + half])
           let (tr, ti) = (br * c - bi * s, br * s + bi * c)
           let at = (j - k) * 2 + k
           in (at, (ar + tr, ai + ti), at + span, (ar - tr, ai - ti))))
       in scatter (replicate n (0, 0)) (is0 ++ is1) (vs0 ++ vs1)

entry fftlong [n] (re: [n]f32) (im: [n]f32) = unzip (fft (zip re im))
-- Proof of work: the first nonce whose MD5 starts with a zero byte, and how many do.
entry md5 (n: i32) (salt: [2]u32) (ks: [64]u32) (shifts: [64]u32) =
  let digest (block: [16]u32) =
    let (a, _, _, _) =
      loop (a, b, c, d) = (0x67452301u32, 0xefcdab89u32, 0x98badcfeu32, 0x10325476u32) for i < 64i32 do
        let (f, g) =
          if i < 16 then ((b & c) | (!b & d), i)
          else if i < 32 then ((d & b) | (!d & c), (5 * i + 1) & 15)
          else if i < 48 then (b ^ c ^ d, (3 * i + 5) & 15)
          else (c ^ (b | !d), (7 * i) & 15)
        let x = a + f + ks[i] + block[g]
        in (d, b + ((x << shifts[i]) | (x >> (32 - shifts[i]))), b, c)
    in a + 0x67452301
  let hits = tabulate (i64.i32 n) (\i -> digest [salt[0], salt[1], u32.i64 i, 0x80, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 96, 0] & 255 == 0)
  in [i32.minimum (map2 (\hit i -> if hit then i32.i64 i else n) hits (indices hits)), i32.sum (map i32.bool hits)]

-- A Whitted ray tracer: spheres, one light, shadows and mirrors.
type vec = {x: f32, y: f32, z: f32}
def plus (a: vec) (b: vec) : vec = {x = a.x + b.x, y = a.y + b.y, z = a.z + b.z}
def minus (a: vec) (b: vec) : vec = {x = a.x - b.x, y = a.y - b.y, z = a.z - b.z}
def times (k: f32) (a: vec) : vec = {x = k * a.x, y = k * a.y, z = k * a.z}
def inner (a: vec) (b: vec) = a.x * b.x + a.y * b.y + a.z * b.z
def unit (a: vec) = times (1 / f32.sqrt (inner a a)) a
type sphere = {centre: vec, radius: f32, colour: vec, shine: f32}
def meet (s: sphere) (from: vec) (dir: vec) =
  let to = minus s.centre from
  let b = inner to dir
  let disc = b * b - inner to to + s.radius * s.radius
  in if disc < 0 then 1e30f32 else let t = b - f32.sqrt disc in if t > 0.01 then t else 1e30

entry ray [n] (h: i32) (w: i32) (scene: [n][8]f32) =
  let spheres = map (\s -> {centre = {x = s[0], y = s[1], z = s[2]}, radius = s[3], colour = {x = s[4], y = s[5], z = s[6]}, shine = s[7]}) scene
  let light = {x = 0.48, y = 0.64, z = -0.6}
  in tabulate_2d (i64.i32 h) (i64.i32 w) (\i j ->
       let (_, _, c, _, _) =
         loop (from, dir, c, share, depth) =
                ({x = 0, y = 0, z = 0}, unit {x = f32.i64 j / f32.i32 w - 0.5, y = 0.5 - f32.i64 i / f32.i32 h, z = 1}, {x = 0, y = 0, z = 0}, 1f32, 0i32)
         while depth < 6 && share > 0.02 do
           let (t, k) = loop (t, k) = (1e30, -1) for q < n do let u = meet spheres[q] from dir in if u < t then (u, q) else (t, k)
           in if k < 0
              then (from, dir, plus c (times (share * (0.6 + 0.4 * dir.y)) {x = 0.5, y = 0.7, z = 1}), 0, depth)
              else let s = spheres[k]
                   let at = plus from (times t dir)
                   let normal = unit (minus at s.centre)
                   let blocker = loop q = 0 while q < n && meet spheres[q] at light >= 1e30 do q + 1
                   let lit = if blocker < n then 0.1 else 0.1 + f32.max 0 (inner normal light)
                   in (at, minus dir (times (2 * inner dir normal) normal), plus c (times (share * (1 - s.shine) * lit) s.colour), share * s.shine, depth + 1)
       in [c.x, c.y, c.z])

-- An Asian basket option, priced on Sobol paths. Gives each path's payoff.
def quantile (p: f32) =
  let q = p - 0.5
  in if f32.abs q < 0.42
     then let r = q * q
          in q * (((-25.44106 * r + 41.39120) * r - 18.61500) * r + 2.506628) / ((((3.130829 * r - 21.06224) * r + 23.08337) * r - 8.473511) * r + 1)
     else let r = f32.log (-(f32.log (f32.max 1e-9 (f32.min p (1 - p)))))
          in f32.sgn q * ((((0.000395190 * r + 0.003840573) * r + 0.02764388) * r + 0.1607980) * r * r + 0.9761690 * r + 0.3374755)

entry sobol [dates] [assets] [bits] (n: i32) (directions: [dates][assets][bits]u32) (chol: [assets][assets]f32) (vols: [assets]f32) =
  tabulate (i64.i32 n) (\i ->
    let grey = u32.i64 ((i + 1) ^ ((i + 1) >> 1))
    let zs = map (map (\vs -> quantile (f32.u32 (reduce (^) 0 (map2 (\v b -> if (grey >> u32.i64 b) & 1 == 1 then v else 0) vs (iota bits)) >> 8) / 16777216))) directions
    let moves = map (\z -> map2 (\row vol -> f32.exp (0.002 - 0.5 * vol * vol + vol * dot row z)) chol vols) zs
    let paths = map (scan (*) 1) (transpose moves)
    in f32.max 0 (f32.sum (map f32.sum paths) / f32.i64 (dates * assets) - 0.95))

-- Macroscopic cross sections: a binary search and an interpolation for each nuclide of a material.
entry xsbench [k] [g] [n] (grid: [k][g]f64) (sections: [k][g][5]f64) (offsets: []i32) (nuclides: []i32) (shares: []f64) (energies: [n]f64) (materials: [n]i32) =
  map2 (\e m ->
          let (a, b, c, d, f) =
            loop (a, b, c, d, f) = (0, 0, 0, 0, 0) for q < offsets[m + 1] - offsets[m] do
              let nuc = nuclides[offsets[m] + q]
              let i = clamp (g - 1) (rank (<=) grid[nuc] e - 1)
              let t = (e - grid[nuc, i]) / (grid[nuc, i + 1] - grid[nuc, i])
              let part r = shares[offsets[m] + q] * (sections[nuc, i, r] + t * (sections[nuc, i + 1, r] - sections[nuc, i, r]))
              in (a + part 0, b + part 1, c + part 2, d + part 3, f + part 4)
          in [a, b, c, d, f])
       energies materials

-- Conway's life on a torus, in i8.
entry life [h] [w] (steps: i32) (start: [h][w]u8) =
  let world =
    loop a = map (map i8.u8) start for _s < steps do
      tabulate_2d h w (\i j ->
        let p y x = a[(i + y) % h, (j + x) % w]
        let near = p (-1) (-1) + p (-1) 0 + p (-1) 1 + p 0 (-1) + p 0 1 + p 1 (-1) + p 1 0 + p 1 1
        in i8.bool (near == 3 || (near == 2 && a[i, j] == 1)))
  in map (map u8.i8) world

-- Conjugate gradients on a sparse matrix, in f64.
entry cg [n] (steps: i32) (offsets: []i32) (columns: []i32) (values: []f64) (b: [n]f64) =
  let inner (xs: [n]f64) (ys: [n]f64) = f64.sum (map2 (*) xs ys)
  let apply (xs: [n]f64) =
    tabulate n (\i -> f64.sum (tabulate (i64.i32 (offsets[i + 1] - offsets[i])) (\k -> let at = i64.i32 offsets[i] + k in values[at] * xs[columns[at]])))
  let (x, _, _, _) =
    loop (x, r, p, rr) = (replicate n 0, b, b, inner b b) for _s < steps do
      let ap = apply p
      let alpha = rr / inner p ap
      let x = map2 (\x p -> x + alpha * p) x p
      let r = map2 (\r a -> r - alpha * a) r ap
      let next = inner r r
      in (x, r, map2 (\r p -> r + next / rr * p) r p, next)
  in x
