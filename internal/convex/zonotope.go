package convex

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/interval"
)

// zonotope is {c + Σ uⱼgⱼ : |uⱼ| ≤ 1}.
type zonotope struct{ d Description }

func (z *zonotope) Description() Description { return z.d }

func (z *zonotope) Center() []float64 { return z.d.Vector }

func (z *zonotope) count() int { return len(z.d.Matrix) / len(z.d.Vector) }

func (z *zonotope) generator(j int) []float64 { return Row(z.d.Matrix, j, len(z.d.Vector)) }

func (z *zonotope) Linear(vars []int, a []float64) interval.Interval {
	var total sum
	for j := range z.count() {
		s := sumOver(vars, a, z.generator(j))
		total.addSum(sign(s.value()), s)
	}
	return around(total.bounds().Hi)
}

// sign returns −1 for a negative x, and otherwise 1.
func sign(x float64) float64 {
	if x < 0 {
		return -1
	}
	return 1
}

// signOfSum returns the sign of a·g[vars], with compensated arithmetic only where the terms cancel.
func signOfSum(vars []int, a, g []float64) float64 {
	var value, size float64
	for i, v := range vars {
		value += a[i] * g[v]
		size += math.Abs(a[i] * g[v])
	}
	if !(math.Abs(value) > float64(len(vars))*eps*size+underflow) {
		value = sumOver(vars, a, g).value()
	}
	return sign(value)
}

func (z *zonotope) Support(vars []int, a, x []float64) {
	// Each coordinate is rounded once, so a vertex that is a float64 comes out
	// exactly. The sums are kept on the stack, a block of coordinates at a time.
	var block [16]sum
	for from := 0; from < len(z.d.Vector); from += len(block) {
		sums := block[:min(len(block), len(z.d.Vector)-from)]
		for i := range sums {
			sums[i] = sum{hi: z.d.Vector[from+i]}
		}
		for j := range z.count() {
			g := z.generator(j)
			u := signOfSum(vars, a, g)
			for i := range sums {
				hi, carry := twoSum(sums[i].hi, u*g[from+i])
				sums[i].hi, sums[i].lo = hi, sums[i].lo+carry
			}
		}
		for i, s := range sums {
			if x[from+i] = s.value(); notFinite(s.hi) {
				x[from+i] = s.hi
			}
		}
	}
}

// project returns the generators' entries in vars.
func (z *zonotope) project(vars []int, w *Workspace) image {
	im := newImage(cube, len(vars), z.count(), w)
	for i, v := range vars {
		for j := range im.cols {
			im.a[i*im.cols+j] = z.generator(j)[v]
		}
	}
	im.measure()
	return im
}

func (z *zonotope) lift(_ []int, u, x []float64) {
	clear(x)
	for j, weight := range u {
		AddScaled(x, weight, z.generator(j))
	}
	AddScaled(x, 1, z.d.Vector)
}

func (z *zonotope) Quadratic(q *Quadratic, goal Goal, w *Workspace) Bracket {
	return solveQuadratic(z, q, goal, w)
}

func (z *zonotope) Norm(n *Norm, goal Goal, w *Workspace) Bracket { return solveNorm(z, n, goal, w) }

func (z *zonotope) Gauge() Gauge { return upperGauge(z) }

func (z *zonotope) estimator() estimator {
	var w Workspace
	im := z.project(w.firstVars(len(z.d.Vector)), &w)
	return newWhitener(z.d.Vector, im, &w).estimator()
}

func (z *zonotope) Scale(s float64) (Set, error) {
	if err := checkScale(s); err != nil {
		return nil, err
	}
	generators := slices.Clone(z.d.Matrix)
	scale(generators, s)
	return newComputed(Zonotope, z.d.Vector, generators)
}

func (z *zonotope) Map(m, shift []float64) (Set, error) {
	n := len(z.d.Vector)
	if err := checkMap(m, shift, n); err != nil {
		return nil, err
	}
	return newComputed(Zonotope, mapRows(nil, m, shift, z.d.Vector, n), mapRows(nil, m, nil, z.d.Matrix, n))
}
