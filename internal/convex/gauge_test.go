package convex

import (
	"math"
	"math/big"
	"testing"

	"github.com/pacstl/pacstl/internal/interval"
)

// exactlyInside decides membership in 320-bit arithmetic, for an ellipsoid that
// is not flat, a box, a parallelotope or a simplex.
func exactlyInside(d Description, x []float64) bool {
	n, one := len(x), exact(1)
	delta := matrixOf(x, 1).plus(-1, matrixOf(d.Vector, 1))
	switch d.Kind {
	case Ball:
		return delta.t().times(delta)[0][0].Cmp(mul(exact(d.Matrix[0]), exact(d.Matrix[0]))) <= 0
	case Ellipsoid:
		return delta.t().times(matrixOf(d.Matrix, n).solve(delta, false))[0][0].Cmp(one) <= 0
	case Preimage:
		z := matrixOf(d.Matrix, n).times(matrixOf(x, 1)).plus(-1, matrixOf(d.Vector, 1))
		return z.t().times(z)[0][0].Cmp(one) <= 0
	case Box:
		return (&box{lower: d.Vector, upper: d.Matrix}).holds(x)
	}
	edges := matrixOf(d.Matrix, n).t()
	if d.Kind == Polytope {
		edges = build(n, n, func(i, j int) number { return sub(edges[i][j], exact(d.Vector[i])) })
	}
	total := exact(0)
	for _, u := range edges.solve(delta, false) {
		if total = add(total, u[0]); float(sub(new(big.Float).Abs(u[0]), one)) > 1e-80 || d.Kind == Polytope && float(u[0]) < -1e-80 {
			return false
		}
	}
	return d.Kind == Zonotope || float(sub(total, one)) <= 1e-80
}

// The states lie on the boundary of a scaled set, or a few numbers away from it.
func TestAStateCountedInsideIsInside(t *testing.T) {
	checked := 0
	for seed := range 3000 * *effort {
		r := seeded(seed)
		n := 1 + r.IntN(5)
		s := r.scene(t, Ellipsoid+Kind(seed%6), n, n, []style{plain, slim, mixedUnits, farAway, extremeScale}[r.IntN(5)])
		vars, x, y := r.vars(s, n), make([]float64, n), make([]float64, n)
		s.Support(vars, r.weights(s, vars, 1), x)
		if kind := s.Description().Kind; !kind.Round() && r.IntN(2) == 0 { // toward another vertex, which is often along a face
			s.Support(vars, r.weights(s, vars, 1), y)
			AddScaled(y, -1, x)
			AddScaled(x, r.Float64(), y)
		}
		factor := []float64{1, 1, 3 * r.Float64(), 1e-3}[r.IntN(4)]
		for i, c := range s.Center() {
			if factor != 1 {
				x[i] = c + factor*(x[i]-c)
			}
			x[i] = []float64{x[i], x[i], interval.Up(x[i]), interval.Down(x[i])}[r.IntN(4)]
		}
		g := s.Gauge()(x)
		if math.IsInf(g, 1) || g == 0 {
			continue
		}
		scaled, err := s.Scale(g)
		if err != nil {
			t.Fatal(err)
		}
		checked++
		if !exactlyInside(scaled.Description(), x) || g <= 1 && !exactlyInside(s.Description(), x) {
			t.Fatalf("seed %d: %v has gauge %v in %v, but is outside", seed, x, g, s.Description())
		}
		if near := NearestGauge(s.Set)(x); s.style == plain && g > near*(1+1e-8)+1e-10 {
			t.Errorf("seed %d: the gauge %v is far above its estimate %v", seed, g, near)
		}
	}
	if checked < 2900 {
		t.Errorf("only %d states were checked", checked)
	}
}

func TestABoundaryStateIsInsideWhereThatIsExact(t *testing.T) {
	for _, c := range []struct {
		d Description
		x []float64
	}{
		{Description{Box, []float64{0.1, -3}, []float64{2.2, 0.7}}, []float64{0.1, 0.3}},
		{Description{Ball, []float64{1, 1}, []float64{5}}, []float64{4, 5}},
		{Description{Ellipsoid, []float64{1, 0.1}, []float64{9, 0, 0, 0}}, []float64{-2, 0.1}},
		{Description{Preimage, []float64{2, 0}, []float64{2, 1, 0, 3}}, []float64{1.5, 0}},
		{Description{Polytope, []float64{0.1, 0.2}, []float64{0.7, 0.3, 0.4, 0.9}}, []float64{0.1, 0.2}},
	} {
		gauge := must(t, c.d).Gauge()
		if g := gauge(c.x); g != 1 {
			t.Errorf("%v has gauge %v in %v", c.x, g, c.d)
		}
		if c.x[0] += math.Copysign(1e-15, c.x[0]-must(t, c.d).Center()[0]); !(gauge(c.x) > 1) {
			t.Errorf("%v counts as inside %v", c.x, c.d)
		}
	}
}

func TestMovableEqualsMap(t *testing.T) {
	for seed := range 140 {
		r := seeded(seed)
		s := r.scene(t, Kind(seed)%NumKinds, 3, 5, plain)
		moved, move := Movable(s.Set)
		shift, a := r.normals(3), r.normals(3)
		if move(r.normals(3)); testing.AllocsPerRun(5, func() { move(shift) }) != 0 {
			t.Errorf("moving %v allocates", s.Description())
		}
		mapped, err := s.Map([]float64{1, 0, 0, 0, 1, 0, 0, 0, 1}, shift)
		if err != nil {
			t.Fatal(err)
		}
		for _, set := range []Set{moved, must(t, moved.Description())} {
			if got, want := Range(set, a), Range(mapped, a); math.Abs(got.Lo-want.Lo)+math.Abs(got.Hi-want.Hi) > 1e-11 {
				t.Errorf("%v moved by %v ranges over %v, want %v", s.Description(), shift, got, want)
			}
		}
		if move([]float64{0, math.Inf(1), 0}) {
			t.Errorf("%v was moved to infinity", s.Description())
		}
	}
}
