package runtime_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

func TestContinuousTimeEnclosesFinelySampledTrajectories(t *testing.T) {
	cases(t, 400, func(r *rand.Rand) {
		ticks, times := randomTimes(r, 1+r.IntN(4))
		atoms := anyAtoms(r)
		if r.IntN(2) == 0 {
			atoms = timedAtoms(r)
			for i := range times {
				times[i] = ticks[i] * tick
			}
		}
		tube, bodies := randomTube(r, times)
		extra := float64(r.IntN(4)) / 2
		tube = must(tube.AsContinuous(times[len(times)-1] + extra*tick))
		f, end := randomFormula(r, 1+r.IntN(3), denseOps, atoms), ending(r.IntN(2))
		e := evaluator(t, f.String(), runtime.Options{Clip: end == clipped, Tight: r.IntN(4) == 0, Budget: budget})
		series := must(e.Series(t.Context(), tube, nil))

		var fine []float64
		for now := ticks[0]; now <= ticks[len(ticks)-1]+extra; now += 0.125 {
			fine = append(fine, now)
		}
		between := r.IntN(len(fine)) &^ 1
		e.At(min(times[0]+(fine[between]-ticks[0])*tick, times[len(times)-1]+extra*tick))
		offGrid := must(e.Eval(t.Context(), tube)).Point
		for range 6 {
			var states [][]float64
			for _, now := range fine {
				step, exact := slices.BinarySearch(ticks, now)
				if !exact {
					step--
				}
				states = append(states, bodies[step].draw())
			}
			truth := dense{onTrajectory(fine, states, end)}.series(f)
			for i, now := range ticks {
				if got := truth[slices.Index(fine, now)]; !encloses(series[i], got) {
					t.Fatalf("%s on %v to +%v, end %d: step %d is %+v, and a trajectory has %v", f, ticks, extra, end, i, series[i], got)
				}
			}
			if !encloses(offGrid, truth[between]) {
				t.Fatalf("%s on %v, end %d: at tick %v it is %+v, and a trajectory has %v", f, ticks, end, fine[between], offGrid, truth[between])
			}
		}
	})
}

// timedAtoms returns a source of atoms that rise or fall with the time.
func timedAtoms(r *rand.Rand) func() *atom {
	return func() *atom {
		weight, rate, start := float64(r.IntN(2))/8, float64(20*r.IntN(2)-10), float64(r.IntN(8))*tick
		return &atom{
			text: fmt.Sprintf("%v*x + %v*(t - %v) >= 0", weight, rate, start),
			h:    func(x []float64, t float64) float64 { return weight*x[0] + rate*(t-start) },
		}
	}
}

func TestContinuousTimeReadsTheTimeAtTheEndsOfWindows(t *testing.T) {
	tube := must(must(reach.NewTrace([]string{"x"}, []float64{0}, []float64{0})).AsContinuous(10))
	for spec, want := range map[string]runtime.Verdict{
		"G[2,3] G[0,3] (t <= 5.5)": runtime.False,
		"G[2,3] G[0,3] (t <= 6)":   runtime.True,
		"F[7,8] O[1,2] (t <= 5)":   runtime.True,
		"F[7,8] O[1,2] (t <= 4.5)": runtime.False,
	} {
		if got := must(evaluator(t, spec, runtime.Options{}).Eval(t.Context(), tube)); got.Verdict != want {
			t.Errorf("%s: got %+v, want %v", spec, got.Point, want)
		}
	}
}

// On a trace that holds each value until the next step, nothing is uncertain.
func TestContinuousTimeIsExactOnAHeldTrace(t *testing.T) {
	cases(t, 500, func(r *rand.Rand) {
		boxes := randomBoxes(r, 6)
		boxes.plain = true
		last, end := boxes.ticks[len(boxes.ticks)-1]+1, ending(r.IntN(2))
		tube := must(boxes.tube().AsContinuous(boxes.times[len(boxes.times)-1] + tick))
		var fine []float64
		var states [][]float64
		for now, step := boxes.ticks[0], 0; now <= last; now += 0.125 {
			if step+1 < len(boxes.ticks) && boxes.ticks[step+1] == now {
				step++
			}
			fine, states = append(fine, now), append(states, boxes.lower[step])
		}
		f := randomFormula(r, 1+r.IntN(3), denseOps, thresholdAtoms(r))
		want := dense{onTrajectory(fine, states, end)}.series(f)
		for i, got := range must(evaluator(t, f.String(), runtime.Options{Clip: end == clipped}).Series(t.Context(), tube, nil)) {
			if w := want[slices.Index(fine, boxes.ticks[i])]; !agrees(got, w) {
				t.Fatalf("%s on %+v, end %d: step %d is %+v, want %v", f, boxes, end, i, got, w)
			}
		}
	})
}

// dense evaluates in continuous time: its even samples are instants, and each
// odd one stands for the open interval between its neighbours.
type dense struct{ naive }

func (d dense) series(f *formula) []pair {
	var operands [2][]pair
	for i, arg := range f.args {
		operands[i] = d.series(arg)
	}
	a, b := operands[0], operands[1]
	out := make([]pair, len(d.ticks))
	for i := range out {
		goal := b
		if len(f.op) == 1 && len(f.args) == 2 {
			// A later time inside an interval is reached through a part of that interval.
			goal = slices.Clone(b)
			for j := 1; j < len(goal); j += 2 {
				if j != i {
					goal[j] = goal[j].and(a[j])
				}
			}
		}
		out[i] = d.at(f, a, goal, i)
	}
	return out
}
