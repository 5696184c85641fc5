-- common.ts is the same program in kenaz.

type point = {y: i32, x: f32}

entry sum (xs: []f32) : f32 = f32.sum xs
entry rows (m: [][]i32) (k: u8) : ([]i32, u8, bool) = (map i32.sum m, k + 200, k > 1)
entry pick (m: [][]i32) (i: i32) : []i32 = map (\row -> row[i]) m
entry above (points: []point) (limits: (i32, f32)) : []point =
  points |> filter (\p -> p.y > limits.0) |> map (\(p: point) -> p with x = p.x + limits.1)
entry swap (p: point) : point = {y = i32.f32 p.x, x = f32.i32 p.y}
