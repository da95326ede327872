package main

import (
	"context"
	_ "embed"
	"math"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/specs/vessel"
)

//go:generate go run -C ../../.. ./cmd/pacstl compile specs/vessel.stl -o specs/vessel/encounter/vessel.stlc
//go:generate go run ./train encounter.tube.bin forecast.tube.bin

var (
	//go:embed vessel.stlc
	compiledSpec []byte

	//go:embed encounter.tube.bin
	encounterTube []byte
)

// lookout is all of pacstl that the control loop needs. Whatever allocates or
// looks up a name happens once, in newLookout.
type lookout struct {
	tube                  *reach.Tube // starts at the origin, heading along x
	evaluator             *runtime.Evaluator
	x, y, heading, vx, vy runtime.Input
}

func newLookout(tube *reach.Tube) (*lookout, error) {
	program, err := runtime.Load(compiledSpec)
	if err != nil {
		return nil, err
	}
	l := &lookout{tube: tube}
	if l.evaluator, err = program.NewEvaluator(runtime.Options{}); err != nil {
		return nil, err
	}
	for name, handle := range map[string]*runtime.Input{
		"ego_x": &l.x, "ego_y": &l.y, "ego_psi": &l.heading, "ego_vx": &l.vx, "ego_vy": &l.vy,
	} {
		if *handle, err = l.evaluator.Input(name); err != nil {
			return nil, err
		}
	}
	return l, nil
}

// assess bounds the spec's robustness if the ego holds its course and speed. The
// spec depends only on how the two ships lie to each other, so the ego moves into
// the tube's frame: unlike Tube.Move, that allocates nothing.
func (l *lookout) assess(ctx context.Context, own ego, other vessel.State) (runtime.Result, error) {
	seen := own.seenFrom(other)
	sin, cos := math.Sincos(seen.heading)
	vx, vy := egoSpeed*cos, egoSpeed*sin
	var x, y [vessel.Steps]float64
	for i := range x {
		t := float64(i+1) * vessel.Period
		x[i], y[i] = seen.x+vx*t, seen.y+vy*t
	}
	l.x.Set(x[:]...) // a value for each step
	l.y.Set(y[:]...)
	l.heading.Set(seen.heading) // one for all steps
	l.vx.Set(vx)
	l.vy.Set(vy)
	return l.evaluator.Eval(ctx, l.tube)
}
