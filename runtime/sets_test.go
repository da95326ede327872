package runtime_test

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/pacstl/pacstl/reach"
)

// A body is a set in x, y and z, and a way to draw states from it that does not use the set.
type body struct {
	reach.Set
	draw func() []float64
}

func normals(r *rand.Rand, n int, sigma float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = sigma * r.NormFloat64()
	}
	return v
}

// mix returns center plus the rows, weighted.
func mix(center []float64, rows [][]float64, weights []float64) []float64 {
	x := append([]float64(nil), center...)
	for i, row := range rows {
		for d := range x {
			x[d] += weights[i] * row[d]
		}
	}
	return x
}

// randomBody draws mostly from the boundary, where the extremes are.
func randomBody(r *rand.Rand) body {
	center, size := normals(r, 3, 1), []float64{0.1, 0.5, 1}[r.IntN(3)]
	rows := make([][]float64, 1+r.IntN(5))
	for i := range rows {
		rows[i] = normals(r, 3, size)
	}
	inBall := func() []float64 {
		u, length := normals(r, len(rows), 1), 0.0
		for _, x := range u {
			length = math.Hypot(length, x)
		}
		shrink := min(1, 3*r.Float64()) / length
		for i := range u {
			u[i] *= shrink
		}
		return mix(center, rows, u)
	}
	inCube := func() []float64 {
		u := normals(r, len(rows), 2)
		for i := range u {
			u[i] = max(-1, min(1, u[i]))
		}
		return mix(center, rows, u)
	}
	axes := [][]float64{{size, 0, 0}, {0, size, 0}, {0, 0, size}}
	switch r.IntN(8) {
	case 0:
		return body{must(reach.Point(center)), func() []float64 { return center }}
	case 1:
		rows = axes
		return body{must(reach.Ball(center, size)), inBall}
	case 2:
		rows = axes
		return body{must(reach.Box(mix(center, rows, []float64{-1, -1, -1}), mix(center, rows, []float64{1, 1, 1}))), inCube}
	case 3:
		return body{must(reach.Zonotope(center, reach.Rows(rows...))), inCube}
	case 4:
		vertices := [][]float64{center}
		for _, row := range rows {
			vertices = append(vertices, mix(center, [][]float64{row}, []float64{1}))
		}
		return body{must(reach.Polytope(reach.Rows(vertices...))), func() []float64 {
			w := make([]float64, len(rows))
			share := min(1, 2*r.Float64())
			w[r.IntN(len(w))] += share
			w[r.IntN(len(w))] += (1 - share) * float64(r.IntN(2))
			return mix(center, rows, w)
		}}
	case 5:
		rows = [][]float64{{size, 0, 0}, {size, 2 * size, 0}, {0, 0, size / 2}}
		a := [][]float64{{1 / size, -0.5 / size, 0}, {0, 0.5 / size, 0}, {0, 0, 2 / size}}
		b := []float64{a[0][0]*center[0] + a[0][1]*center[1], a[1][1] * center[1], a[2][2] * center[2]}
		return body{must(reach.EllipsoidAb(reach.Rows(a...), b)), inBall}
	}
	shape := make([][]float64, 3)
	for i := range shape {
		weights := make([]float64, len(rows))
		for k, row := range rows {
			weights[k] = row[i]
		}
		shape[i] = mix(make([]float64, 3), rows, weights)
	}
	return body{must(reach.Ellipsoid(center, reach.Rows(shape...))), inBall}
}

func randomTube(r *rand.Rand, times []float64) (*reach.Tube, []body) {
	var steps []reach.Step
	var bodies []body
	for _, t := range times {
		b := randomBody(r)
		steps, bodies = append(steps, reach.Step{Time: t, Set: b.Set}), append(bodies, b)
	}
	return must(reach.NewTube([]string{"x", "y", "z"}, steps)), bodies
}

// expressions has some of every class and plan, each with its value in Go.
var expressions = []struct {
	text  string
	value func(x, y, z float64) float64
}{
	{"x", func(x, y, z float64) float64 { return x }},
	{"2*x - y/3 + z", func(x, y, z float64) float64 { return 2*x - y/3 + z }},
	{"y/3 - 2*x - z", func(x, y, z float64) float64 { return y/3 - 2*x - z }},
	{"abs(x - y)", func(x, y, z float64) float64 { return math.Abs(x - y) }},
	{"(z - 1)^2", func(x, y, z float64) float64 { return (z - 1) * (z - 1) }},
	{"x*y - z", func(x, y, z float64) float64 { return x*y - z }},
	{"x^2 - 2*y^2 + x*z", func(x, y, z float64) float64 { return x*x - 2*y*y + x*z }},
	{"norm([x, y - 1])", func(x, y, z float64) float64 { return math.Hypot(x, y-1) }},
	{"3 - 2*norm([x, y - 1])^2", func(x, y, z float64) float64 { return 3 - 2*(x*x+(y-1)*(y-1)) }},
	{"sqrt(x^2 + x*y + y^2 + 2*z^2 + 1)", func(x, y, z float64) float64 { return math.Sqrt(x*x + x*y + y*y + 2*z*z + 1) }},
	{"abs(norm([x, z]) - 1)", func(x, y, z float64) float64 { return math.Abs(math.Hypot(x, z) - 1) }},
	{"abs(x^2 + y^2 - 2)", func(x, y, z float64) float64 { return math.Abs(x*x + y*y - 2) }},
	{"-2*sin(x + y)", func(x, y, z float64) float64 { return -2 * math.Sin(x+y) }},
	{"sin(x + y)", func(x, y, z float64) float64 { return math.Sin(x + y) }},
	{"x^3 - y", func(x, y, z float64) float64 { return x*x*x - y }},
	{"norm([y, z], inf)", func(x, y, z float64) float64 { return max(math.Abs(y), math.Abs(z)) }},
}

// anyAtoms returns a source of atoms of every class.
func anyAtoms(r *rand.Rand) func() *atom {
	return func() *atom {
		e, c, op := expressions[r.IntN(len(expressions))], float64(r.IntN(9)-2)/4, r.IntN(14)
		robustness := []func(float64) float64{
			func(d float64) float64 { return d },
			func(d float64) float64 { return -d },
			func(d float64) float64 { return -math.Abs(d) },
			math.Abs,
		}
		if op > 3 {
			op %= 2
		}
		return &atom{
			text:   fmt.Sprint(e.text, []string{" >= ", " < ", " == ", " != "}[op], c),
			strict: op%2 == 1,
			h:      func(x []float64, _ float64) float64 { return robustness[op](e.value(x[0], x[1], x[2]) - c) },
		}
	}
}

// onTrajectory returns the reference evaluator for one trajectory.
func onTrajectory(ticks []float64, states [][]float64, end ending) naive {
	return naive{ticks: ticks, end: end, atom: func(a *atom, i int) pair {
		h := a.h(states[i], ticks[i]*tick)
		return a.between(h, h, i)
	}}
}
