package convex

import (
	"math"
	"math/big"

	"gonum.org/v1/gonum/mat"
)

// The answers here share no code with the package: 320-bit arithmetic for
// ellipsoids, and enumeration for polytopes.

type number = *big.Float

func exact(x float64) number { return new(big.Float).SetPrec(320).SetFloat64(x) }
func add(a, b number) number { return new(big.Float).Add(a, b) }
func sub(a, b number) number { return new(big.Float).Sub(a, b) }
func mul(a, b number) number { return new(big.Float).Mul(a, b) }
func quo(a, b number) number { return new(big.Float).Quo(a, b) }

func root(a number) number {
	if a.Sign() <= 0 {
		return exact(0)
	}
	return new(big.Float).Sqrt(a)
}

func float(a number) float64 {
	x, _ := a.Float64()
	return x
}

type matrix [][]number

func build(rows, cols int, at func(i, j int) number) matrix {
	m := make(matrix, rows)
	for i := range m {
		for j := range cols {
			m[i] = append(m[i], at(i, j))
		}
	}
	return m
}

func matrixOf(data []float64, cols int) matrix {
	return build(len(data)/cols, cols, func(i, j int) number { return exact(data[i*cols+j]) })
}

func (a matrix) t() matrix {
	return build(len(a[0]), len(a), func(i, j int) number { return a[j][i] })
}

func (a matrix) times(b matrix) matrix {
	return build(len(a), len(b[0]), func(i, j int) number {
		s := exact(0)
		for k := range b {
			s = add(s, mul(a[i][k], b[k][j]))
		}
		return s
	})
}

func (a matrix) plus(k float64, b matrix) matrix {
	return build(len(a), len(a[0]), func(i, j int) number { return add(a[i][j], mul(exact(k), b[i][j])) })
}

func (a matrix) pick(rows []int) matrix {
	return build(len(rows), len(a[0]), func(i, j int) number { return a[rows[i]][j] })
}

func diagonal(n int, x number) matrix {
	return build(n, n, func(i, j int) number {
		if i == j {
			return x
		}
		return exact(0)
	})
}

// solve returns a⁻¹b by elimination, or nil if a must be positive definite and is not.
func (a matrix) solve(b matrix, definite bool) matrix {
	n := len(a)
	m := build(n, n+len(b[0]), func(i, j int) number {
		if j < n {
			return a[i][j]
		}
		return b[i][j-n]
	})
	for p := range n {
		for i := p + 1; i < n && !definite; i++ {
			if math.Abs(float(m[i][p])) > math.Abs(float(m[p][p])) {
				m[p], m[i] = m[i], m[p]
			}
		}
		if definite && m[p][p].Sign() <= 0 {
			return nil
		}
		for i := range n {
			if i != p {
				k := quo(m[i][p], m[p][p])
				for j := p; j < len(m[i]); j++ {
					m[i][j] = sub(m[i][j], mul(k, m[p][j]))
				}
			}
		}
	}
	return build(n, len(b[0]), func(i, j int) number { return quo(m[i][n+j], m[i][i]) })
}

// trueEllipsoid returns the set as δ = offset + factor·u.
func trueEllipsoid(s Set) (offset, factor matrix) {
	d, n := s.Description(), len(s.Center())
	offset = matrixOf(make([]float64, n), 1)
	switch d.Kind {
	case Ball:
		return offset, diagonal(n, exact(d.Matrix[0]))
	case Preimage:
		factor = matrixOf(d.Matrix, n).solve(diagonal(n, exact(1)), false)
		return factor.times(matrixOf(d.Vector, 1)).plus(-1, matrixOf(s.Center(), 1)), factor
	}
	q, factor := matrixOf(d.Matrix, n), diagonal(n, exact(0))
	for p := range n {
		if float(q[p][p]) <= 1e-70*d.Matrix[p*n+p] {
			continue
		}
		column := build(n, 1, func(i, _ int) number { return quo(q[i][p], root(q[p][p])) })
		for i := range n {
			factor[i][p] = column[i][0]
		}
		q = q.plus(-1, column.times(column.t()))
	}
	return offset, factor
}

// ballMinimum returns the minimum of uᵀHu + 2g·u for ‖u‖ ≤ 1, by bisection on the multiplier.
func ballMinimum(h, g matrix) number {
	low, high := exact(0), exact(0)
	for i := range h {
		for _, x := range append([]number{g[i][0]}, h[i]...) {
			high = add(high, mul(exact(2), new(big.Float).Abs(x)))
		}
	}
	value := exact(0)
	for range 130 {
		middle := mul(exact(0.5), add(low, high))
		if u := h.plus(1, diagonal(len(h), middle)).solve(g, true); u == nil || u.t().times(u)[0][0].Cmp(exact(1)) > 0 {
			low = middle
		} else {
			high, value = middle, sub(exact(0), add(middle, g.t().times(u)[0][0]))
		}
	}
	return value
}

// form is the function constant + g·δ + δᵀpδ, or its square root.
type form struct {
	vars     []int
	constant number
	g, p     matrix
	root     bool
}

func quadraticForm(q *Quadratic) form {
	return form{q.Vars, exact(0), matrixOf(q.G, 1), matrixOf(q.P, len(q.Vars)), false}
}

func normForm(n *Norm) form {
	d, m := matrixOf(n.D, 1), matrixOf(n.M, len(n.Vars))
	g := m.t().times(d)
	return form{n.Vars, d.t().times(d)[0][0], g.plus(1, g), m.t().times(m), true}
}

func (f form) polynomial(delta matrix) number {
	return add(f.constant, delta.t().times(f.g.plus(1, f.p.times(delta)))[0][0])
}

func (f form) finish(x number) number {
	if f.root {
		return root(x)
	}
	return x
}

// at evaluates f at a whole state.
func (f form) at(s Set, x []float64) float64 {
	return float(f.finish(f.polynomial(matrixOf(x, 1).plus(-1, matrixOf(s.Center(), 1)).pick(f.vars))))
}

// onEllipsoid returns f's extremes.
func (f form) onEllipsoid(s Set) (least, greatest float64) {
	offset, factor := trueEllipsoid(s)
	offset, factor = offset.pick(f.vars), factor.pick(f.vars)
	h, g := factor.t().times(f.p).times(factor), factor.t().times(f.p.times(offset).plus(0.5, f.g))
	base := f.polynomial(offset)
	return float(f.finish(add(base, ballMinimum(h, g)))), float(f.finish(sub(base, ballMinimum(h.plus(-2, h), g))))
}

// corners returns every candidate vertex of a box, zonotope or polytope, as δ.
func corners(s Set) (all matrix) {
	d, n := s.Description(), len(s.Center())
	center := matrixOf(s.Center(), n)
	points := append(matrixOf(d.Vector, n), matrixOf(d.Matrix, n)...)
	switch d.Kind {
	case Box:
		points = build(1<<n, n, func(i, j int) number { return points[i>>j&1][j] })
	case Zonotope:
		points = build(1<<(len(points)-1), len(points), func(i, j int) number {
			return exact(float64(2*((2*i+1)>>j&1) - 1))
		}).times(points)
	}
	return build(len(points), n, func(i, j int) number { return sub(points[i][j], center[0][j]) })
}

// onPolytope returns f's extremes over the stationary points of every simplex of the corners.
func (f form) onPolytope(s Set) (least, greatest float64) {
	k, points := len(f.vars), corners(s).t().pick(f.vars)
	dense := func(m matrix) *mat.Dense {
		out := mat.NewDense(len(m), len(m[0]), nil)
		out.Apply(func(i, j int, _ float64) float64 { return float(m[i][j]) }, out)
		return out
	}
	h, g := dense(points.t().times(f.p).times(points)), dense(points.t().times(f.g))
	size := mat.Norm(h, math.Inf(1)) + mat.Norm(g, math.Inf(1)) + 1e-300
	least, greatest = math.Inf(1), math.Inf(-1)
	var extreme [2]matrix
	var visit func(from int, chosen []int)
	visit = func(from int, chosen []int) {
		if m := len(chosen); m > 0 {
			system, right := mat.NewDense(m+1, m+1, nil), mat.NewVecDense(m+1, nil)
			for a, i := range chosen {
				for b, j := range chosen {
					system.Set(a, b, 2*h.At(i, j)/size)
				}
				system.Set(a, m, 1)
				system.Set(m, a, 1)
				right.SetVec(a, -g.At(i, 0)/size)
			}
			right.SetVec(m, 1)
			var weights mat.VecDense
			if weights.SolveVec(system, right) == nil && mat.Min(weights.SliceVec(0, m)) >= 0 {
				value, mix := 0.0, make([]float64, len(points[0]))
				for a, i := range chosen {
					mix[i] = weights.AtVec(a)
					value += mix[i] * g.At(i, 0)
					for b, j := range chosen {
						value += mix[i] * weights.AtVec(b) * h.At(i, j)
					}
				}
				if value < least {
					least, extreme[0] = value, points.times(matrixOf(mix, 1))
				}
				if value > greatest {
					greatest, extreme[1] = value, points.times(matrixOf(mix, 1))
				}
			}
		}
		for j := from; j < len(points[0]) && len(chosen) <= k; j++ {
			visit(j+1, append(chosen, j))
		}
	}
	visit(0, nil)
	return float(f.finish(f.polynomial(extreme[0]))), float(f.finish(f.polynomial(extreme[1])))
}
