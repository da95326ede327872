package atoms_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

// A trajectory has a state and an input for each time.
type trajectory struct {
	times  []float64
	states [][]float64
	input  []float64
	clip   bool
}

// A term is an expression, and its value by the definitions; NaN is unknown.
type term struct {
	text string
	at   func(p *trajectory, step int) float64
}

func (a term) shifted(text string, by int) term {
	return term{text, func(p *trajectory, i int) float64 {
		if i+by >= len(p.times) && !p.clip {
			return math.NaN()
		}
		return a.at(p, max(min(i+by, len(p.times)-1), 0))
	}}
}

func (a term) mapped(format string, f func(float64) float64) term {
	return term{fmt.Sprintf(format, a.text), func(p *trajectory, i int) float64 { return f(a.at(p, i)) }}
}

func (a term) joined(op string, b term, f func(x, y float64) float64) term {
	return term{"(" + a.text + op + b.text + ")", func(p *trajectory, i int) float64 { return f(a.at(p, i), b.at(p, i)) }}
}

func randomLeaf(r *rand.Rand, even bool) term {
	d := r.IntN(4)
	leaf := term{"u", func(p *trajectory, i int) float64 { return p.input[i] }}
	if d < 3 {
		leaf = term{"xyz"[d : d+1], func(p *trajectory, i int) float64 { return p.states[i][d] }}
	}
	if by := r.IntN(7) - 3; even && r.IntN(3) == 0 {
		return leaf.shifted(fmt.Sprintf("%s[t %+d*dt]", leaf.text, by), by)
	}
	return leaf
}

func randomTerm(r *rand.Rand, depth int, even bool) term {
	if depth == 0 {
		return randomLeaf(r, even)
	}
	a := randomTerm(r, depth-1, even)
	change := func(name string, over func(p *trajectory, i int) float64) term {
		return term{name + "(" + a.text + ")", func(p *trajectory, i int) float64 {
			if i == 0 {
				return 0 * a.at(p, 0)
			}
			return (a.at(p, i) - a.at(p, i-1)) / over(p, i)
		}}
	}
	switch r.IntN(13) {
	case 0:
		return change("diff", func(*trajectory, int) float64 { return 1 })
	case 1:
		return change("rate", func(p *trajectory, i int) float64 { return p.times[i] - p.times[i-1] })
	case 2:
		return term{"integral(" + a.text + ")", func(p *trajectory, i int) float64 {
			area := 0 * a.at(p, 0)
			for j := range i {
				area += (a.at(p, j) + a.at(p, j+1)) * (p.times[j+1] - p.times[j]) / 2
			}
			return area
		}}
	case 3:
		return term{"initial(" + a.text + ")", func(p *trajectory, _ int) float64 { return a.at(p, 0) }}
	case 4:
		return a.shifted("min(prev("+a.text+"), inf)", -1)
	case 5:
		return a.shifted("min(next("+a.text+"), inf)", 1)
	case 6:
		return a.mapped("atan(%s)", math.Atan)
	case 7:
		return pick(r, a.mapped("asin(%s/4)", func(x float64) float64 { return math.Asin(x / 4) }), a.mapped("acos(%s/4)", func(x float64) float64 { return math.Acos(x / 4) }))
	case 8:
		return a.mapped("log(1 + %s^2, 3)", func(x float64) float64 { return math.Log(1+x*x) / math.Log(3) })
	case 9:
		return a.mapped("sign(%s - 0.123)", func(x float64) float64 { return (x - 0.123) / math.Abs(x-0.123) })
	case 10:
		return a.joined(" * ", randomTerm(r, depth-1, even), func(x, y float64) float64 { return x * y })
	}
	return a.joined(" - ", randomTerm(r, depth-1, even), func(x, y float64) float64 { return x - y })
}

// crossingCase is a random spec "term >= 0" with a tube of sets of every kind.
type crossingCase struct {
	term
	trajectory
	shapes    []shape
	evaluator *runtime.Evaluator
}

func newCrossingCase(t *testing.T, r *rand.Rand) (c crossingCase) {
	even := r.IntN(2) == 0
	c.term, c.clip = randomTerm(r, r.IntN(4), even), r.IntN(2) == 0
	for now, n := 1.0, 2+r.IntN(5); len(c.times) < n; now += 0.25 {
		if !even {
			now += float64(r.IntN(3)) / 4
		}
		c.times, c.input, c.shapes = append(c.times, now), append(c.input, tenths(r, -9, 9)), append(c.shapes, randomShape(r))
	}
	p, err := compile.Source("test.stl", "input u; "+c.text+" >= 0")
	if err != nil {
		t.Fatalf("%s: %v", c.text, err)
	}
	c.evaluator = must(p.NewEvaluator(runtime.Options{Clip: c.clip, Budget: 30}))
	must(c.evaluator.Input("u")).Set(c.input...)
	return c
}

// draw picks a trajectory through the sets.
func (c *crossingCase) draw(r *rand.Rand) {
	c.states = c.states[:0]
	for _, s := range c.shapes {
		c.states = append(c.states, pick(r, s.states...))
	}
}

func (c *crossingCase) tube(set func(step int) reach.Set) *reach.Tube {
	var steps []reach.Step
	for i, time := range c.times {
		steps = append(steps, reach.Step{Time: time, Set: set(i)})
	}
	return must(reach.NewTube([]string{"x", "y", "z"}, steps))
}

func near(x float64) float64 { return 1e-9 * max(1, math.Abs(x)) }

func unknown(p runtime.Point) bool { return math.IsInf(p.Lower, -1) && math.IsInf(p.Upper, 1) }

func TestOtherStepsOfATraceFollowTheirDefinitions(t *testing.T) {
	cases(t, 500, func(r *rand.Rand) {
		c := newCrossingCase(t, r)
		c.draw(r)
		columns := make([][]float64, 3)
		for _, state := range c.states {
			for d, x := range state {
				columns[d] = append(columns[d], x)
			}
		}
		got := must(c.evaluator.Series(t.Context(), must(reach.NewTrace([]string{"x", "y", "z"}, c.times, columns...)), nil))
		for i, p := range got {
			if want := c.at(&c.trajectory, i); !(p.Lower == p.Upper && math.Abs(p.Lower-want) <= near(want)) && !(math.IsNaN(want) && unknown(p)) {
				t.Fatalf("%s on %v at step %d: got %v, want %v", c.text, c.trajectory, i, p, want)
			}
		}
		points := c.tube(func(i int) reach.Set { return must(reach.Box(c.states[i], c.states[i])) })
		if asSets := must(c.evaluator.Series(t.Context(), points, nil)); !slices.Equal(asSets, got) {
			t.Fatalf("%s: boxes of no width give %v, and the trace %v", c.text, asSets, got)
		}
	})
}

func TestOtherStepsOfATubeEncloseEveryTrajectory(t *testing.T) {
	bounded := 0
	cases(t, 500, func(r *rand.Rand) {
		c := newCrossingCase(t, r)
		tube := c.tube(func(i int) reach.Set { return c.shapes[i].Set })
		got := must(c.evaluator.Series(t.Context(), tube, nil))
		for range 20 {
			c.draw(r)
			for i, p := range got {
				if want := c.at(&c.trajectory, i); !unknown(p) && !(p.Lower <= want+near(want) && want-near(want) <= p.Upper) {
					t.Fatalf("%s at step %d: %v misses %v of %v", c.text, i, p, want, c.trajectory)
				}
			}
		}
		step := r.IntN(len(got))
		c.evaluator.At(c.times[step])
		if lazy := must(c.evaluator.Explain(t.Context(), tube)); lazy.Point != got[step] {
			t.Fatalf("%s: at step %d alone it is %v, and in the series %v", c.text, step, lazy.Point, got[step])
		}
		if !unknown(got[step]) {
			bounded++
		}
	})
	if bounded < 300 {
		t.Errorf("only %d cases were bounded", bounded)
	}
}

// Steps are unrelated, so a sum of different steps' values is bounded exactly.
func TestSumsOverStepsAreExactOnBoxes(t *testing.T) {
	var steps []reach.Step
	for i, x := range [][2]float64{{0, 1}, {2, 4}, {3, 3.5}} {
		steps = append(steps, reach.Step{Time: float64(i) / 2, Set: must(reach.Box(x[:1], x[1:]))})
	}
	tube := must(reach.NewTube([]string{"x"}, steps))
	for subject, want := range map[string][3][2]float64{
		"diff(x)":        {{0, 0}, {1, 4}, {-1, 1.5}},
		"rate(x)":        {{0, 0}, {2, 8}, {-2, 3}},
		"integral(x)":    {{0, 0}, {0.5, 1.25}, {1.75, 3.125}},
		"x - initial(x)": {{-1, 1}, {1, 4}, {2, 3.5}},
		"x[t + dt]":      {{2, 4}, {3, 3.5}, {math.Inf(-1), math.Inf(1)}},
	} {
		for i, p := range series(t, subject+" >= 0", runtime.Options{}, tube) {
			if [2]float64{p.Lower, p.Upper} != want[i] {
				t.Errorf("%s at step %d: got %v, want %v", subject, i, p, want[i])
			}
		}
	}
}

func TestAFlagOverASetIsTrueAboveAHalf(t *testing.T) {
	cases(t, 300, func(r *rand.Rand) {
		s, want := randomShape(r), runtime.Undefined
		lo, hi, _ := s.Range([]float64{0, 0, 1})
		switch {
		case lo == hi:
			return // a point's flag must be 0 or 1
		case lo > 0.5:
			want = runtime.True
		case hi < 0.5:
			want = runtime.False
		}
		if got := eval(t, "z", s.Set); got.Verdict != want || !math.IsInf(got.Lower, 0) || !math.IsInf(got.Upper, 0) {
			t.Errorf("on %v: got %v, want %v", s.Set, got.Point, want)
		}
	})
}
