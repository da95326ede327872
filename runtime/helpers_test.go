package runtime_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

var effort = flag.Int("effort", 1, "multiplies the number of random cases")

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func evaluator(t testing.TB, text string, o runtime.Options) *runtime.Evaluator {
	t.Helper()
	p, err := compile.Source("test.stl", text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return must(p.NewEvaluator(o))
}

// cases runs check with n generators, each with a seed of its own.
func cases(t *testing.T, n int, check func(r *rand.Rand)) {
	t.Helper()
	for seed := 0; seed < n**effort; seed++ {
		if check(rand.New(rand.NewPCG(uint64(seed), 1))); t.Failed() {
			t.Fatalf("at seed %d", seed)
		}
	}
}

// randomTimes returns rising times, as exact ticks and as a user would have them.
func randomTimes(r *rand.Rand, n int) (ticks, times []float64) {
	start, uneven := []float64{0, 0.3, -2, 1766300000}[r.IntN(4)], r.IntN(2) == 0
	for now := 0.0; len(ticks) < n; now++ {
		if uneven {
			now += float64(r.IntN(3))
		}
		ticks, times = append(ticks, now), append(times, start+now*tick)
	}
	return ticks, times
}

// A boxTube is a tube of boxes in x and y with few distinct corners, so that
// ties and exact zeros are common. It may be a plain trace.
type boxTube struct {
	ticks, times []float64
	lower, upper [][]float64
	plain        bool
}

func randomBoxes(r *rand.Rand, longest int) *boxTube {
	b := &boxTube{plain: r.IntN(2) == 0}
	b.ticks, b.times = randomTimes(r, 1+r.IntN(longest))
	levels := []int{3, 5, 1000}[r.IntN(3)]
	for range b.times {
		lower, upper := make([]float64, 2), make([]float64, 2)
		for d := range lower {
			lower[d] = float64(r.IntN(levels) - levels/2)
			if upper[d] = lower[d]; !b.plain && r.IntN(3) == 0 {
				upper[d] += float64(r.IntN(levels))
			}
		}
		b.lower, b.upper = append(b.lower, lower), append(b.upper, upper)
	}
	return b
}

func (b *boxTube) tube() *reach.Tube {
	var steps []reach.Step
	var x, y []float64
	for i, t := range b.times {
		steps = append(steps, reach.Step{Time: t, Set: must(reach.Box(b.lower[i], b.upper[i]))})
		x, y = append(x, b.lower[i][0]), append(y, b.lower[i][1])
	}
	if b.plain {
		return must(reach.NewTrace([]string{"x", "y"}, b.times, x, y))
	}
	return must(reach.NewTube([]string{"x", "y"}, steps))
}

// naive returns the reference evaluator for the first n steps.
func (b *boxTube) naive(n int, end ending) naive {
	return naive{ticks: b.ticks[:n], end: end, atom: func(a *atom, i int) pair {
		u, v := a.h(b.lower[i], 0), a.h(b.upper[i], 0)
		return a.between(min(u, v), max(u, v), i)
	}}
}

// thresholdAtoms returns a source of atoms such as x > 1.
func thresholdAtoms(r *rand.Rand) func() *atom {
	return func() *atom {
		d, c, op := r.IntN(2), float64(r.IntN(3)-1), r.IntN(4)
		sign := float64(1 - op/2*2)
		return &atom{
			text:   fmt.Sprint("xy"[d:d+1], " ", []string{">=", ">", "<=", "<"}[op], " ", c),
			strict: op%2 == 1,
			h:      func(x []float64, _ float64) float64 { return sign * (x[d] - c) },
		}
	}
}

func agrees(got runtime.Point, want pair) bool {
	return got.Lower == want[0].value && got.Upper == want[1].value && got.Verdict.String() == want.verdict()
}
