package convex

import (
	"math"
	"slices"
	"testing"

	"github.com/pacstl/pacstl/internal/interval"
)

var both = Goal{Min: true, Max: true}

// grain is the rounding of the set's coordinates, relative to its reach.
func (s scene) grain() (g float64) {
	for v, c := range s.Center() {
		if halfWidth := s.halfWidth(v); halfWidth > 0 {
			g = max(g, eps*math.Abs(c)/halfWidth)
		}
	}
	return g
}

// holds reports whether x is in the set, to within its coordinates' rounding.
func (s scene) holds(x []float64) bool {
	slack := 1e-10 + 1000*s.grain()
	if s.style == slim {
		slack = 1e-2 // 100 roundings of a width down to 1e-12
	}
	return s.Gauge()(x) <= 1+slack
}

// check holds p's brackets against values that its function takes, least and
// greatest, and against each other. The gaps must be within gap·p.size.
func (p problem) check(t *testing.T, seed int, least, greatest, gap float64, w *Workspace) {
	t.Helper()
	full, cheap := p.bound(both, w), p.bound(Goal{}, w)
	fail := func(what string) {
		t.Helper()
		t.Fatalf("seed %d: %s\nset %v\nfunction %v\nwant %v %v, size %v\nfull %v\ncheap %v",
			seed, what, p.Description(), p.function, least, greatest, p.size, full, cheap)
	}
	factorError := 1e-36 * p.size // the oracle's own
	if kind := p.Description().Kind; kind >= Box {
		factorError = 8 * eps * p.size
	} else if p.root {
		factorError = 1e-18 * p.size
	}
	gap = (gap + 16*p.grain()) * p.size
	if !(full.Outer.Lo <= least+factorError && full.Outer.Hi >= greatest-factorError) {
		fail("the outer bound cuts the range")
	}
	if !(full.Inner.Lo-full.Outer.Lo <= gap && full.Outer.Hi-full.Inner.Hi <= gap) {
		fail("the gap is too wide")
	}
	if !(cheap.Outer.Lo <= full.Outer.Lo && full.Outer.Lo <= cheap.Inner.Lo &&
		cheap.Inner.Hi <= full.Outer.Hi && full.Outer.Hi <= cheap.Outer.Hi) {
		fail("the solved bound is outside the cheap bracket")
	}
	x := make([]float64, len(p.units))
	for _, goal := range []Goal{{Min: true}, {Max: true}, {Min: true, Witness: x}, {Max: true, Witness: x}} {
		one := p.bound(goal, w)
		if !(one.Outer.Lo <= least+factorError && one.Outer.Hi >= greatest-factorError && one.Inner.Lo >= full.Outer.Lo && one.Inner.Hi <= full.Outer.Hi) {
			fail("the side that was not solved is wrong")
		}
		got, want := [2]float64{one.Outer.Lo, one.Inner.Lo}, [2]float64{full.Outer.Lo, full.Inner.Lo}
		if goal.Max {
			got, want = [2]float64{one.Outer.Hi, one.Inner.Hi}, [2]float64{full.Outer.Hi, full.Inner.Hi}
		}
		if got != want {
			fail("one side depends on the other")
		}
		if goal.Witness != nil && !(p.holds(x) && math.Abs(p.at(p.Set, x)-got[1]) <= (1e-10+16*p.grain())*p.size) {
			t.Log(goal, p.Gauge()(x), p.at(p.Set, x))
			fail("the witness is outside, or misses the inner bound")
		}
	}
}

func TestEllipsoidsAgainstHighPrecision(t *testing.T) {
	var w Workspace
	for seed := range 250 * *effort {
		r := seeded(seed)
		n := 1 + r.IntN(4)
		if seed%50 == 0 {
			n = 7
		}
		s := r.scene(t, []Kind{Ellipsoid, Ellipsoid, Preimage, Preimage, Ball}[r.IntN(5)], n, 1, style(r.IntN(int(styles))))
		p := r.problem(s, max(n-r.IntN(2), 1))
		least, greatest := p.onEllipsoid(s)
		p.check(t, seed, least, greatest, 1e-10, &w)
	}
}

func TestPolytopesAgainstEnumeration(t *testing.T) {
	var w Workspace
	for seed := range 500 * *effort {
		r := seeded(seed)
		kind, n, count := Box+Kind(r.IntN(3)), 1+r.IntN(3), 1+r.IntN(3)
		if kind == Polytope {
			n, count = 1+r.IntN(5), 1+r.IntN(7)
		}
		s := r.scene(t, kind, n, count, style(r.IntN(int(styles))))
		p := r.problem(s, max(n-r.IntN(2), 1))
		least, greatest := p.onPolytope(s)
		p.check(t, seed, least, greatest, 2e-7, &w)
	}
}

// climb returns the extremes that Frank–Wolfe steps reach from random vertices.
func (p problem) climb(r random, starts int) (least, greatest float64) {
	k, c := len(p.vars), p.Center()
	g, m := make([]float64, k), make([]float64, k*k)
	for i := range m {
		g[i/k], m[i] = float(p.g[i/k][0]), float(p.p[i/k][i%k])
	}
	least, greatest = math.Inf(1), math.Inf(-1)
	x, y := slices.Clone(c), slices.Clone(c)
	for start := range starts {
		side := float64(start%2*2 - 1)
		p.Support(p.vars, r.weights(p.scene, p.vars, 1), x)
		for range 30 {
			slope := make([]float64, k)
			for i := range m {
				slope[i/k] += side * (g[i/k]/float64(k) + 2*m[i]*(x[p.vars[i%k]]-c[p.vars[i%k]]))
			}
			p.Support(p.vars, slope, y)
			var rise, curve float64
			for i, v := range p.vars {
				rise += slope[i] * (y[v] - x[v])
				for j, u := range p.vars {
					curve += side * m[i*k+j] * (y[v] - x[v]) * (y[u] - x[u])
				}
			}
			step := 1.0
			if curve < 0 {
				step = min(max(-rise/(2*curve), 0), 1)
			}
			for i := range x {
				x[i] += step * (y[i] - x[i])
			}
		}
		least, greatest = min(least, p.at(p.Set, x)), max(greatest, p.at(p.Set, x))
	}
	return least, greatest
}

func TestLargeSetsAgainstLocalSearch(t *testing.T) {
	var w Workspace
	cases := []struct {
		kind           Kind
		n, count, vars int
		gap            float64
	}{
		{Zonotope, 5, 30, 2, 2e-7}, {Zonotope, 5, 30, 3, 2e-7}, {Zonotope, 4, 9, 4, 2e-7},
		{Polytope, 4, 100, 2, 2e-7}, {Polytope, 4, 100, 3, 2e-7}, {Polytope, 4, 40, 4, 2e-7},
		{Box, 8, 0, 8, 2e-7}, {Ellipsoid, 14, 0, 12, 1e-10}, {Preimage, 12, 0, 12, 1e-10},
	}
	for seed := range 10 * len(cases) * *effort {
		r, c := seeded(seed), cases[seed%len(cases)]
		p := r.problem(r.scene(t, c.kind, c.n, c.count, []style{plain, whole, flat, mixedUnits}[r.IntN(4)]), c.vars)
		least, greatest := p.climb(r, 10)
		p.check(t, seed, least+1e-14*p.size, greatest-1e-14*p.size, c.gap, &w)
	}
}

func TestOutOfBudgetIsStillSound(t *testing.T) {
	r := seeded(1)
	s := r.scene(t, Zonotope, 16, 40, plain)
	q := &Quadratic{Vars: r.vars(s, 16), G: r.normals(16), P: make([]float64, 16*16)}
	for i := range 16 {
		q.P[i*17] = float64(i%2*2 - 1)
	}
	p, w := quadraticProblem(s, q), new(Workspace)
	least, greatest := p.climb(r, 40)
	p.check(t, 1, least, greatest, 1, w)
	if b := p.bound(both, w); b.Inner.Lo-b.Outer.Lo < 1e-6*p.size {
		t.Errorf("%v is closed, so the budget was not reached", b)
	}
}

func TestHardCases(t *testing.T) {
	var w Workspace
	for seed := range 120 * *effort {
		// The offset has next to nothing along the longest axis, and is about as
		// long as it can be before the farthest point leaves that axis's plane.
		r := seeded(seed)
		n := 2 + r.IntN(3)
		shape, id, d := make([]float64, n*n), make([]float64, n*n), make([]float64, n)
		for i := range n {
			shape[i*n+i], id[i*n+i] = 4, 1
		}
		shape[0], shape[n*n-1] = 1, 4+[]float64{0, 1e-15, 1e-9}[r.IntN(3)]
		d[0] = 3 + []float64{0, 1e-12, -1e-12, 1e-6, -1e-6, -1, 1}[r.IntN(7)]
		d[n-1] = []float64{0, 1e-300, 1e-16, 1e-12, 1e-8, 1e-4}[r.IntN(6)]
		s := scene{must(t, Description{Ellipsoid, make([]float64, n), shape}), plain, make([]float64, n)}
		p := normProblem(s, &Norm{w.firstVars(n), d, id})
		if seed%2 == 0 {
			scale(d, 2)
			p = quadraticProblem(s, &Quadratic{w.firstVars(n), d, id})
		}
		least, greatest := p.onEllipsoid(s)
		p.check(t, seed, least, greatest, 1e-12, &w)
	}
}

func TestSmallDistancesKeepTheirDigits(t *testing.T) {
	var w Workspace
	for seed := range 300 * *effort {
		r := seeded(seed)
		kind, n := Ellipsoid+Kind(r.IntN(6)), 2+r.IntN(3)
		s := r.scene(t, kind, n, 8, []style{plain, flat, slim}[r.IntN(3)])
		// A point on the normal at a support point has that point as its nearest.
		vars, a, x := w.firstVars(n), r.normals(n), make([]float64, n)
		s.Support(vars, a, x)
		distance := math.Pow(10, -3-8*r.Float64())
		f := &Norm{vars, make([]float64, n), make([]float64, n*n)}
		for i, c := range s.Center() {
			f.D[i], f.M[i*n+i] = c-x[i]-distance*a[i]/norm(a), 1
		}
		b, size := s.Norm(f, Goal{Min: true}, &w), normProblem(s, f).size+norm(s.Center())
		if !(math.Abs(b.Outer.Lo-distance) <= 2e-11*size && math.Abs(b.Inner.Lo-distance) <= 2e-11*size) {
			t.Fatalf("seed %d: %v: got %v, want %v", seed, s.Description(), b, distance)
		}
	}
}

func TestFormAlongAThinDirectionKeepsItsDigits(t *testing.T) {
	s := must(t, Description{Ellipsoid, []float64{0, 0}, []float64{1, 1, 1, 1 + 0x1p-40}})
	b := s.Quadratic(&Quadratic{[]int{0, 1}, []float64{0, 0}, []float64{1, -1, -1, 1}}, both, new(Workspace))
	if want := 0x1p-40; b.Outer.Hi < want || b.Outer.Hi > want*(1+1e-6) {
		t.Errorf("the greatest (x − y)² is bounded by %v, want %v", b.Outer.Hi, want)
	}
}

func TestTouchingBoundsAreExact(t *testing.T) {
	xy, id, zero := []int{0, 1}, []float64{1, 0, 0, 1}, []float64{0, 0}
	ball, box := must(t, Description{Ball, zero, []float64{2}}), must(t, Description{Box, []float64{-3, -4}, []float64{3, 4}})
	oval, w := must(t, Description{Ellipsoid, zero, []float64{4, 1, 1, 9}}), new(Workspace)
	for name, c := range map[string]struct {
		got    Bracket
		lo, hi float64
	}{
		"norm on a ball":         {ball.Norm(&Norm{xy, []float64{3, 4}, id}, both, w), 3, 7},
		"norm on a box":          {box.Norm(&Norm{xy, zero, id}, both, w), 0, 5},
		"squares on a box":       {box.Quadratic(&Quadratic{xy, []float64{2, 0}, id}, both, w), -1, 31},
		"abs on an ellipsoid":    {oval.Norm(&Norm{xy[1:], []float64{-5}, id[:1]}, both, w), 2, 8},
		"square on an ellipsoid": {oval.Quadratic(&Quadratic{xy[:1], zero[:1], id[:1]}, both, w), 0, 4},
		"norm on a point":        {must(t, Description{Point, zero, nil}).Norm(&Norm{xy, []float64{3, 4}, id}, both, w), 5, 5},
		"norm on a zero shape":   {must(t, Description{Ellipsoid, zero, make([]float64, 4)}).Norm(&Norm{xy, []float64{3, 4}, id}, both, w), 5, 5},
	} {
		if c.got.Outer != (interval.Interval{Lo: c.lo, Hi: c.hi}) {
			t.Errorf("%s: got %v, want [%v, %v]", name, c.got.Outer, c.lo, c.hi)
		}
	}
	if b := oval.Quadratic(&Quadratic{xy, zero, id}, both, w); b.Outer.Lo != 0 {
		t.Errorf("a sum of squares is bounded below by %v", b.Outer.Lo)
	}
}

func TestExtremeNumbersGiveNoNaN(t *testing.T) {
	var w Workspace
	sizes := []float64{0, 5e-324, 1e-300, 1e-160, 1e-30, 1, 1, 1, 1e30, 1e160, 1e300, math.MaxFloat64 / 4}
	for seed := range 4000 * *effort {
		r := seeded(seed)
		wild := func(x []float64) []float64 {
			size := sizes[r.IntN(len(sizes))]
			for i := range x {
				if x[i] = min(max(x[i], -3), 3) * size; seed%2 == 0 {
					size = sizes[r.IntN(len(sizes))]
				}
			}
			return x
		}
		n := 1 + r.IntN(4)
		base := r.scene(t, Kind(r.IntN(7)), n, 4, plain)
		d := base.Description()
		s, err := New(Description{d.Kind, wild(slices.Clone(d.Vector)), wild(slices.Clone(d.Matrix))})
		if err != nil {
			s = base
		}
		q, f, x := r.quadratic(base, n), r.norm(base, n), make([]float64, n)
		wild(q.G)
		for i, p := range wild(q.P) {
			q.P[i%n*n+i/n] = p
		}
		wild(f.D)
		wild(f.M)
		linear := s.Linear(q.Vars, q.G)
		results := []float64{linear.Lo, linear.Hi, s.Gauge()(wild(r.normals(n)))}
		for _, goal := range []Goal{{}, both, {Min: true, Witness: x}} {
			for _, b := range []Bracket{s.Quadratic(q, goal, &w), s.Norm(f, goal, &w)} {
				results = append(results, b.Outer.Lo, b.Outer.Hi, b.Inner.Lo, b.Inner.Hi)
			}
			if d.Kind >= Box || d.Kind == Point {
				continue
			}
			// An ellipsoid holds its centre, or a state next to it.
			if b, at := s.Norm(f, goal, &w).Outer, norm(f.D); b.Lo > at*(1+1e-9) || b.Hi < at*(1-1e-9) && at < math.MaxFloat64 {
				t.Fatalf("seed %d: %v misses the norm at the centre, %v", seed, b, at)
			}
			if b := s.Quadratic(q, goal, &w).Outer; !b.Contains(0) {
				t.Fatalf("seed %d: %v misses the quadratic at the centre", seed, b)
			}
		}
		if slices.ContainsFunc(results, math.IsNaN) {
			t.Fatalf("seed %d: %v on %v", seed, results, s.Description())
		}
	}
}

func TestBoundsDoNotAllocate(t *testing.T) {
	var w Workspace
	for seed := range 140 {
		r := seeded(seed)
		s := r.scene(t, Kind(seed%7), 5, 12, []style{plain, flat}[r.IntN(2)])
		p, x, gauge := r.problem(s, 1+r.IntN(4)), make([]float64, 5), s.Gauge()
		a := r.weights(s, p.vars, 1)
		run := func() {
			s.Linear(p.vars, a)
			s.Support(p.vars, a, x)
			gauge(x)
			for _, goal := range [...]Goal{{}, both, {Max: true, Witness: x}} {
				p.bound(goal, &w)
			}
		}
		if n := testing.AllocsPerRun(5, run); n != 0 {
			t.Errorf("seed %d: %v allocations on a %v", seed, n, s.Description().Kind)
		}
	}
}

// Two bodies that move almost as one have a small distance on a large set.
func TestNormsWhoseRowsCancel(t *testing.T) {
	var w Workspace
	for seed := range 100 * *effort {
		r := seeded(seed)
		rows := 2 + r.IntN(2)
		n, slip := 2*rows, math.Pow(10, -float64(r.IntN(16)))
		d := Description{Ellipsoid, make([]float64, n), make([]float64, n*n)}
		f := &Norm{r.Perm(n), r.normals(rows), make([]float64, rows*n)}
		slices.Sort(f.Vars)
		scale(f.D, float64(r.IntN(2))*math.Pow(10, -float64(r.IntN(8))))
		for i := range rows {
			j, size := i+rows, 1+r.Float64()
			d.Matrix[i*n+i], d.Matrix[i*n+j], d.Matrix[j*n+i], d.Matrix[j*n+j] = size, size, size, size+slip*float64(1+r.IntN(2))
			f.M[i*n+i], f.M[i*n+j] = 1, -1
		}
		s := must(t, d)
		least, greatest := normForm(f).onEllipsoid(s)
		full, cheap := s.Norm(f, both, &w), s.Norm(f, Goal{}, &w)
		if !(full.Outer.Lo <= least+1e-18 && least <= cheap.Inner.Lo && cheap.Inner.Hi <= greatest && greatest <= full.Outer.Hi) ||
			!(least-full.Outer.Lo < 1e-10 && full.Outer.Hi-greatest < 1e-10) {
			t.Fatalf("seed %d: got %v and cheaply %v, want [%v, %v]", seed, full, cheap, least, greatest)
		}
	}
}
