package convex

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/internal/interval"
)

// trueSupport returns the greatest a·δ.
func trueSupport(s Set, vars []int, a []float64) number {
	direction := matrixOf(a, len(a))
	switch s.Description().Kind {
	case Point:
		return exact(0)
	case Ellipsoid, Preimage, Ball:
		offset, factor := trueEllipsoid(s)
		v := direction.times(factor.pick(vars))
		return add(direction.times(offset.pick(vars))[0][0], root(v.times(v.t())[0][0]))
	}
	return slices.MaxFunc(direction.times(corners(s).t().pick(vars))[0], number.Cmp)
}

func (r random) anyScene(t *testing.T) scene {
	return r.scene(t, Kind(r.IntN(7)), 1+r.IntN(5), 1+r.IntN(6), style(r.IntN(int(styles))))
}

// direction is random, or else across the set's longest chord, where terms cancel.
func (r random) direction(s scene, vars []int) []float64 {
	a := r.weights(s, vars, 1)
	if len(vars) == 2 && r.IntN(2) == 0 {
		x := make([]float64, len(s.units))
		s.Support(vars, a, x)
		AddScaled(x, -1, s.Center())
		u, v := s.units[vars[0]], s.units[vars[1]]
		a[0], a[1] = x[vars[1]]/v/u, -x[vars[0]]/u/v
	}
	return a
}

func TestLinearAndSupportAgainstHighPrecision(t *testing.T) {
	for seed := range 3000 * *effort {
		r := seeded(seed)
		s := r.anyScene(t)
		vars := r.vars(s, 1+r.IntN(len(s.units)))
		a := r.direction(s, vars)
		back, x := slices.Clone(a), make([]float64, len(s.units))
		scale(back, -1)
		got, high, low := s.Linear(vars, a), trueSupport(s, vars, a), trueSupport(s, vars, back)
		s.Support(vars, a, x)
		var grain, attained float64
		for i, v := range vars {
			grain += 16 * eps * math.Abs(a[i]) * (s.halfWidth(v) + math.Abs(s.Center()[v]))
			attained += a[i] * (x[v] - s.Center()[v])
		}
		slack := 1e-12*got.Magnitude() + grain
		for _, over := range []float64{float(sub(exact(got.Hi), high)), float(sub(exact(-got.Lo), low))} {
			if over < -1e-25*grain || over > slack {
				t.Fatalf("seed %d: %v·δ%v on %v: got %v, want −%v, %v", seed, a, vars, s.Description(), got, low, high)
			}
		}
		if !s.holds(x) || math.Abs(attained-got.Hi) > slack {
			t.Fatalf("seed %d: the support point %v of %v has gauge %v and gives %v, want %v", seed, x, s.Description(), s.Gauge()(x), attained, got.Hi)
		}
	}
}

func TestLinearIsExactWhereTheArithmeticIs(t *testing.T) {
	c := []float64{7034000, -3}
	for _, test := range []struct {
		d    Description
		a    []float64
		want float64
	}{
		{Description{Ball, c, []float64{0.1}}, []float64{-1}, 0.1},
		{Description{Ball, c, []float64{0.1}}, []float64{0, 2}, 0.2},
		{Description{Ball, c, []float64{1}}, []float64{3, 4}, 5},
		{Description{Ellipsoid, c, []float64{4, 1, 1, 9}}, []float64{0.1}, 0.2},
		{Description{Ellipsoid, c, []float64{2, 0, 0, 7}}, []float64{1, 1}, 3},
		{Description{Ellipsoid, c, []float64{4, 2, 2, 1}}, []float64{1, -2}, 0},
		{Description{Preimage, c, []float64{0.5, 0, 0, 0.25}}, []float64{1}, 2},
		{Description{Preimage, c, []float64{0, 0.5, 0.5, 0}}, []float64{3, 4}, 10},
		{Description{Box, []float64{1, 2}, []float64{2, 5}}, []float64{2, -1}, 2.5},
		{Description{Zonotope, c, []float64{0.1, 0.1}}, []float64{1, 1}, 0.2},
		{Description{Polytope, []float64{1, 1}, []float64{3, 5}}, []float64{1, 1}, 3},
	} {
		if got := must(t, test.d).Linear([]int{0, 1}[:len(test.a)], test.a); got != around(test.want) {
			t.Errorf("%v·δ on %v: got %v, want ±%v", test.a, test.d, got, test.want)
		}
	}
	for _, d := range []Description{{Box, []float64{0.1}, []float64{0.7}}, {Polytope, []float64{0.3}, []float64{0.7, 0.1}}} {
		if got := Range(must(t, d), []float64{1}); got != (interval.Interval{Lo: 0.1, Hi: 0.7}) {
			t.Errorf("%v ranges over %v", d, got)
		}
	}
}

func TestGaugeOfScaledBoundaryPoints(t *testing.T) {
	for seed := range 1500 * *effort {
		r := seeded(seed)
		n := 1 + r.IntN(8)
		s := r.scene(t, Ellipsoid+Kind(r.IntN(6)), n, 1+r.IntN(25), []style{plain, flat, mixedUnits, farAway, extremeScale}[r.IntN(5)])
		vars, x, y := r.vars(s, n), make([]float64, n), make([]float64, n)
		a, factor := r.weights(s, vars, 1), 3*r.Float64()
		if s.Linear(vars, a).Hi == 0 {
			continue
		}
		s.Support(vars, a, x)
		for i, c := range s.Center() {
			y[i] = c + factor*(x[i]-c)
		}
		if got := s.Gauge()(y); !(math.Abs(got-factor) <= 1e-9+1e5*s.grain()) {
			t.Fatalf("seed %d: %v: the gauge of %v is %v, want %v", seed, s.Description(), y, got, factor)
		}
	}
}

// A state of gauge g is at distance 0 from the set scaled by a little more than g, and not by less.
func TestGaugeAgreesWithDistance(t *testing.T) {
	var w Workspace
	for seed := range 200 * *effort {
		r := seeded(seed)
		n := 2 + r.IntN(9)
		s, x := r.scene(t, Zonotope+Kind(seed%2), n, 2*n+r.IntN(20), []style{plain, whole}[r.IntN(2)]), r.numbers(n, seed%4 < 2)
		g := s.Gauge()(x)
		if g == 0 || math.IsInf(g, 1) {
			continue
		}
		f := &Norm{w.firstVars(n), make([]float64, n), make([]float64, n*n)}
		for _, factor := range []float64{1 - 1e-7, 1 + 1e-7} {
			for i, c := range s.Center() {
				f.D[i], f.M[i*n+i] = c-x[i], g*factor
			}
			if b := s.Norm(f, Goal{Min: true}, &w); factor < 1 && b.Outer.Lo == 0 || factor > 1 && b.Inner.Lo > 1e-9 {
				t.Fatalf("seed %d: at %v times the gauge %v the distance is in %v", seed, factor, g, b)
			}
		}
	}
}

func TestGaugeOffAFlatSet(t *testing.T) {
	for _, d := range []Description{
		{Ellipsoid, []float64{1, 1, 5}, []float64{4, 2, 0, 2, 1, 0, 0, 0, 0}},
		{Zonotope, []float64{1, 1, 5}, []float64{1, 0.5, 0, 1, 0.5, 0}},
		{Polytope, []float64{-1, 0, 5}, []float64{3, 2, 5}},
	} {
		gauge := must(t, d).Gauge()
		if got := gauge([]float64{2, 1.5, 5}); math.Abs(got-0.5) > 1e-14 {
			t.Errorf("%v: the gauge on the set is %v, want 0.5", d, got)
		}
		for _, x := range [][]float64{{2, 1.5 + 1e-13, 5}, {2, 1.5, interval.Up(5)}, {math.NaN(), 1, 5}} {
			if got := gauge(x); !math.IsInf(got, 1) {
				t.Errorf("%v: the gauge of %v is %v", d, x, got)
			}
		}
	}
	for _, d := range []Description{{Point, []float64{1}, nil}, {Ball, []float64{1}, []float64{0}}, {Box, []float64{1}, []float64{1}}, {Zonotope, []float64{1}, nil}} {
		if gauge := must(t, d).Gauge(); gauge([]float64{1}) != 0 || !math.IsInf(gauge([]float64{interval.Up(1)}), 1) {
			t.Errorf("%v is not a single state", d)
		}
	}
}

func TestScaleAndMapEncloseTheImage(t *testing.T) {
	for seed := range 1500 * *effort {
		r := seeded(seed)
		s := r.anyScene(t)
		n, all := len(s.units), new(Workspace).firstVars(len(s.units))
		m := make([]float64, n*n)
		factor := []float64{0, 0.5, 1, 3 * r.Float64(), 1.1}[r.IntN(5)]
		image, err := s.Scale(factor)
		moved := matrixOf(s.Center(), 1)
		for i := range n {
			m[i*n+i] = factor
		}
		units := s.units
		if seed%2 == 0 {
			shift := r.normals(1 + r.IntN(4))
			m, units = r.weights(s, all, len(shift)), slices.Repeat([]float64{1}, len(shift))
			image, err = s.Map(m, shift)
			moved = matrixOf(m, n).times(moved).plus(1, matrixOf(shift, 1))
		}
		if err != nil {
			t.Fatalf("seed %d: %v: %v", seed, s.Description(), err)
		}
		after := scene{image, plain, units}
		vars := new(Workspace).firstVars(len(units))
		a := r.direction(after, vars)
		back := matrixOf(a, len(a)).times(matrixOf(m, n))
		b, size, grain := make([]float64, n), 0.0, 0.0
		for j := range b {
			b[j] = float(back[0][j])
			for i, x := range a {
				size += math.Abs(x*m[i*n+j]) * s.halfWidth(j)
				grain += 4 * eps * (math.Abs(x*m[i*n+j])*(s.halfWidth(j)+math.Abs(s.Center()[j])) + math.Abs(x*image.Center()[i]))
			}
		}
		centerError := matrixOf(a, len(a)).times(matrixOf(image.Center(), 1).plus(-1, moved))[0][0]
		growth := float(sub(add(centerError, trueSupport(image, vars, a)), trueSupport(s, all, b)))
		if growth < -grain || growth > 3e-7*size+grain {
			t.Fatalf("seed %d: %v grows by %v to %v", seed, s.Description(), growth, image.Description())
		}
	}
}

func TestMapKeepsTheKindWhereItCan(t *testing.T) {
	swap, turn, zero := []float64{0, -2, 2, 0}, []float64{0.6, -0.8, 0.8, 0.6}, []float64{0, 0}
	box, ball := Description{Box, []float64{1, 2}, []float64{3, 6}}, Description{Ball, zero, []float64{0.1}}
	for _, test := range []struct {
		d    Description
		m    []float64
		want Description
	}{
		{box, swap, Description{Box, []float64{-12, 2}, []float64{-4, 6}}},
		{box, []float64{1, 0, 1, 1}, Description{Zonotope, []float64{2, 6}, []float64{1, 1, 0, 2}}},
		{ball, swap, Description{Ball, zero, []float64{0.2}}},
		{Description{Ball, zero, []float64{0}}, turn, Description{Ball, zero, []float64{0}}},
		{Description{Ellipsoid, zero, []float64{0.3, 0.1, 0.1, 0.7}}, swap, Description{Ellipsoid, zero, []float64{2.8, -0.4, -0.4, 1.2}}},
	} {
		if got, err := must(t, test.d).Map(test.m, zero); err != nil || !reflect.DeepEqual(got.Description(), test.want) {
			t.Errorf("%v under %v: got %v, %v, want %v", test.d, test.m, got.Description(), err, test.want)
		}
	}
}

func TestDescriptionIsKept(t *testing.T) {
	for _, d := range []Description{
		{Point, []float64{1}, nil}, {Ball, []float64{1}, []float64{2}}, {Box, []float64{1}, []float64{2}},
		{Preimage, []float64{1}, []float64{3}}, {Zonotope, []float64{1}, []float64{0, 2}}, {Polytope, []float64{1}, []float64{1, 2}},
		{Ellipsoid, []float64{1, 2}, []float64{1, 1 + 1e-12, 1, 1}},
	} {
		want := Description{d.Kind, slices.Clone(d.Vector), slices.Clone(d.Matrix)}
		if got := must(t, d).Description(); !reflect.DeepEqual(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

// A flat shape that was computed in floating point has eigenvalues of either sign at rounding level.
func TestShapesWithRoundingNoise(t *testing.T) {
	for seed := range 300 * *effort {
		r := seeded(seed)
		n := 2 + r.IntN(14)
		rank, q := 1+r.IntN(n-1), make([]float64, n*n)
		f, a := r.normals(n*rank), r.normals(n)
		for i := range n {
			unit := math.Pow(10, 16*r.Float64()-8)
			scale(Row(f, i, rank), unit)
			a[i] /= unit
		}
		for i := range q {
			q[i] = Dot(Row(f, i/n, rank), Row(f, i%n, rank)) * (1 + eps*float64(r.IntN(2)*(seed%2)))
		}
		v := matrixOf(a, n)
		want := float(root(v.times(matrixOf(q, n)).times(v.t())[0][0]))
		got := must(t, Description{Ellipsoid, make([]float64, n), q}).Linear(new(Workspace).firstVars(n), a).Hi
		if got < want || got > want+1e-7 {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
	}
	must(t, Description{Ellipsoid, []float64{0, 0}, []float64{1, 3e-17, 6e-17, -1e-17}})
}

func TestNewRefuses(t *testing.T) {
	two := []float64{0, 0}
	for _, test := range []struct {
		d    Description
		want string
	}{
		{Description{9, two, nil}, "no set of kind 9"},
		{Description{Point, nil, nil}, "no dimensions"},
		{Description{Point, make([]float64, MaxDim+1), nil}, "the limit is 500"},
		{Description{Point, []float64{math.NaN()}, nil}, "NaN in the point"},
		{Description{Ball, two, []float64{-1}}, "the radius is -1"},
		{Description{Ball, two, []float64{math.Inf(1)}}, "+Inf in the radius"},
		{Description{Box, two, []float64{1, -1}}, "dimension 1 the lower bound 0 is above"},
		{Description{Box, two, []float64{1}}, "upper corner has 1"},
		{Description{Zonotope, two, []float64{1, 2, 3}}, "2 numbers each"},
		{Description{Ellipsoid, two, []float64{1, 0, 0}}, "must be 2×2"},
		{Description{Ellipsoid, two, []float64{1, 0.5, 0.4, 1}}, "not symmetric"},
		{Description{Ellipsoid, two, []float64{1, 1.000001, 1.000001, 1}}, "negative eigenvalue"},
		{Description{Ellipsoid, two, []float64{0, 1, 1, 0}}, "negative eigenvalue"},
		{Description{Ellipsoid, two, []float64{1e12, 0, 0, -1e-9}}, "diagonal holds -1e-09"},
		{Description{Ellipsoid, two, []float64{1e10, 2, 2, 1e-10}}, "negative eigenvalue"},
		{Description{Ellipsoid, two, []float64{1e-30, 0, 0, -1e-32}}, "diagonal holds"},
		{Description{Preimage, two, []float64{1, 2, 2, 4}}, "singular"},
		{Description{Preimage, two, make([]float64, 4)}, "singular"},
		{Description{Preimage, []float64{0, 0, 0}, []float64{1, 2, 3, 4, 5, 6, 7, 8, 9}}, "singular"},
		{Description{Preimage, []float64{0, 0, 0}, []float64{.1, .2, .3, .4, .5, .6, .7, .8, .9}}, "singular"},
		{Description{Preimage, []float64{1e300}, []float64{1e-300}}, "too large"},
	} {
		if _, err := New(test.d); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%.80v: got %v, want %q", test.d, err, test.want)
		}
	}
}
