package runtime_test

import (
	"math/rand/v2"
	"testing"

	"github.com/pacstl/pacstl/runtime"
)

func TestMachineEqualsTheDefinitions(t *testing.T) {
	cases(t, 1500, func(r *rand.Rand) {
		f, boxes, end := randomFormula(r, 1+r.IntN(4), allOps, thresholdAtoms(r)), randomBoxes(r, 24), ending(r.IntN(2))
		want := boxes.naive(len(boxes.times), end).series(f)
		e := evaluator(t, f.String(), runtime.Options{Clip: end == clipped})
		// Whatever another tube leaves in the evaluator must not show.
		must(e.Eval(t.Context(), randomBoxes(r, 40).tube()))
		tube := boxes.tube()
		for i, got := range must(e.Series(t.Context(), tube, nil)) {
			if !agrees(got, want[i]) || got.Time != boxes.times[i] {
				t.Fatalf("%s on %+v, end %d: step %d is %+v, want %v", f, boxes, end, i, got, want[i])
			}
		}
		for i, time := range boxes.times {
			e.At(time)
			got := must(e.Eval(t.Context(), tube))
			if !agrees(got.Point, want[i]) {
				t.Fatalf("%s on %+v, end %d: at step %d it is %+v, want %v", f, boxes, end, i, got.Point, want[i])
			}
			for side, cause := range []runtime.Cause{got.LowerCause, got.UpperCause} {
				if step := want[i][side].step; (cause.Atom == "") != (step == nowhere) || step != nowhere && (cause.Step != step || cause.Time != boxes.times[step]) {
					t.Fatalf("%s on %+v, end %d: at step %d side %d arises at %+v, want step %d", f, boxes, end, i, side, cause, step)
				}
			}
		}
	})
}

// Long tubes cross the blocks in which the tape is evaluated.
func TestLongTubesEqualTheDefinitions(t *testing.T) {
	cases(t, 30, func(r *rand.Rand) {
		f, boxes := randomFormula(r, 3, allOps, thresholdAtoms(r)), randomBoxes(r, 900)
		want := boxes.naive(len(boxes.times), opened).series(f)
		for i, got := range must(evaluator(t, f.String(), runtime.Options{}).Series(t.Context(), boxes.tube(), nil)) {
			if !agrees(got, want[i]) {
				t.Fatalf("%s: step %d is %+v, want %v", f, i, got, want[i])
			}
		}
	})
}

// A tube that is as much longer as Missing asks for leaves nothing unknown.
func TestMissingIsEnough(t *testing.T) {
	cases(t, 400, func(r *rand.Rand) {
		f, boxes := randomFormula(r, 3, denseOps, thresholdAtoms(r)), randomBoxes(r, 1)
		e := evaluator(t, f.String(), runtime.Options{})
		got := must(e.Eval(t.Context(), boxes.tube()))
		if _, ahead := e.Horizon(tick); ahead > 1e9 {
			return
		} else if got.Missing > ahead+1e-6 {
			t.Fatalf("%s: %v is missing, past the horizon of %v", f, got.Missing, ahead)
		}
		for i := 1; float64(i-1)*tick/2 < got.Missing; i++ {
			boxes.times = append(boxes.times, boxes.times[0]+float64(i)*tick/2)
			boxes.lower, boxes.upper = append(boxes.lower, boxes.lower[0]), append(boxes.upper, boxes.upper[0])
		}
		if after := must(e.Eval(t.Context(), boxes.tube())); after.Short {
			t.Fatalf("%s: %v was missing, and after adding it %v is", f, got.Missing, after.Missing)
		}
	})
}
