package plan

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
)

// descent is gonum's BFGS with a weak Wolfe line search. A lower bound is a
// minimum of many terms, and is greatest at a kink where some of them meet. The
// usual line searches look for a point with no slope, and fail there. One that
// asks only for less slope steps across, and BFGS then learns the kink as a very
// sharp bend and follows it.
type descent struct {
	method   optimize.LinesearchMethod
	location optimize.Location
	turns    *firstStep
	stall    float64 // it stops once a round of steps gains only this share of the fall so far
}

// firstStep is a method of finding directions, with a given length for its first step.
type firstStep struct {
	optimize.NextDirectioner
	length float64
}

func (f *firstStep) InitDirection(at *optimize.Location, direction []float64) float64 {
	f.NextDirectioner.InitDirection(at, direction)
	return f.length / floats.Norm(direction, 2)
}

// maxDense is the most numbers for which a step of full BFGS, quadratic in them,
// costs less than the evaluations that it saves.
const maxDense = 400

func newDescent(n int) (d descent) {
	if d.turns = (&firstStep{new(optimize.BFGS), 1}); n > maxDense {
		d.turns.NextDirectioner = &optimize.LBFGS{Store: 20}
	}
	d.method.NextDirectioner, d.method.Linesearcher = d.turns, new(weakWolfe)
	d.location = optimize.Location{X: make([]float64, n), Gradient: make([]float64, n)}
	return d
}

// descend moves x downhill on f, which sets its gradient, until it stalls or f
// says to stop. It leaves x at the lowest point seen, and returns the value there.
func (d *descent) descend(x []float64, f func(x, gradient []float64) (value float64, stop bool)) float64 {
	at, stop := &d.location, false
	copy(at.X, x)
	if at.F, stop = f(at.X, at.Gradient); stop || math.IsInf(at.F, 0) {
		return at.F
	}
	first, least, atRound := at.F, at.F, at.F
	op, err := d.method.Init(at)
	for steps := 0; err == nil && !stop && !math.IsInf(least, -1); op, err = d.method.Iterate(at) {
		if floats.HasNaN(at.X) { // from a gradient that is not finite
			break
		} else if op != optimize.MajorIteration {
			if at.F, stop = f(at.X, at.Gradient); at.F < least {
				least = at.F
				copy(x, at.X)
			}
		} else if steps++; steps%(min(len(x), maxDense)+2) == 0 {
			stop, atRound = atRound-least <= d.stall*(first-least), least
		}
	}
	return least
}

// weakWolfe is an optimize.Linesearcher. It doubles the step while the slope stays
// steep, and bisects once it has one at which the value does not fall enough.
type weakWolfe struct {
	value, slope      float64 // at the start
	short, step, long float64 // the step lies between one that is too short and one that is too long
	tries             int
}

const both = optimize.FuncEvaluation | optimize.GradEvaluation

var errNoStep = errors.New("no step meets the Wolfe conditions")

func (w *weakWolfe) Init(value, slope, step float64) optimize.Operation {
	*w = weakWolfe{value: value, slope: slope, step: step, long: math.Inf(1)}
	return both
}

func (w *weakWolfe) Iterate(value, slope float64) (optimize.Operation, float64, error) {
	const decrease, flatter, maxTries = 1e-4, 0.9, 24
	switch {
	case !optimize.ArmijoConditionMet(value, w.value, w.slope, w.step, decrease):
		w.long = w.step
	case slope < flatter*w.slope:
		w.short = w.step
	default:
		return optimize.MajorIteration, w.step, nil
	}
	if w.tries++; w.tries == maxTries {
		return optimize.NoOperation, 0, errNoStep
	}
	w.step = min(2*w.step, w.short/2+w.long/2)
	return both, w.step, nil
}
