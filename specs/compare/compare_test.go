package main

import (
	"math"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/runtime"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestClaimsHoldOnFreshTrajectories(t *testing.T) {
	const samples, fresh = 400, 600
	for _, s := range studies {
		c := must(compare(t.Context(), s, samples, fresh))
		if c.fresh != fresh || c.left[0] == 0 {
			t.Fatalf("%s: %d of %d trajectories leave the ellipsoids", s.name, c.left[0], c.fresh)
		}
		for _, q := range c.questions {
			within := func(what string, count int, epsilon float64) {
				if float64(count) > epsilon*fresh {
					t.Errorf("%s, %s, %s: %d of %d, with ε = %v", s.name, q.name, what, count, fresh, epsilon)
				}
			}
			within("direct", q.outsideDirect, q.direct.Guarantee.Epsilon)
			for i, a := range q.answers {
				within(shapes[i].String(), c.left[i], a.Guarantee.Epsilon)
				if a.hasBest {
					within("best", fresh-q.verdicts[a.best.Verdict], a.best.Epsilon)
				}
				// A tube holds its training, and a trajectory in it has its robustness in the interval.
				if a.Lower > q.direct.Lower+1e-9 || a.Upper < q.direct.Upper-1e-9 || a.outside > c.left[i] {
					t.Errorf("%s, %s, %v: got %+v beside %+v", s.name, q.name, shapes[i], a, q.direct)
				}
			}
		}
		if tables := c.tables(); strings.Count(tables, "\n| ") != 3+len(shapes)+1+2*len(c.questions) {
			t.Errorf("rows are missing from\n%s", tables)
		}
	}
}

func TestHeadOnIsTheShippedSpec(t *testing.T) {
	tube := must(files.ReadTube("../vessel.tube.bin", files.Options{}))
	shipped := must(must(compile.File("../vessel.stl")).NewEvaluator(runtime.Options{}))
	must(shipped.Input("ego_y")).Set(0.5)
	must(shipped.Input("ego_psi")).Set(math.Pi)
	must(shipped.Input("ego_vx")).Set(-egoSpeed)
	must(shipped.Input("ego_vy")).Set(0)
	for i, q := range must(vesselQuestions(tube)) {
		x, step := egoStarts[i], egoSpeed/2
		must(shipped.Input("ego_x")).Set(x-step, x-2*step, x-3*step, x-4*step, x-5*step)
		got, want := must(q.evaluator.Eval(t.Context(), tube)), must(shipped.Eval(t.Context(), tube))
		if math.Abs(got.Lower-want.Lower)+math.Abs(got.Upper-want.Upper) > 1e-9 {
			t.Errorf("%s: got %+v, want %+v", q.name, got.Point, want.Point)
		}
	}
}
