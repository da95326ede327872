package main

import (
	"context"
	_ "embed"
	"math"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/runtime/plan"
	"github.com/pacstl/pacstl/specs/vessel"
	"github.com/pacstl/pacstl/specs/vessel/encounter/internal/forecast"
)

//go:generate go run -C ../../.. ./cmd/pacstl compile specs/vessel/encounter/planner.stl -o specs/vessel/encounter/planner.stlc

var (
	//go:embed planner.stlc
	plannerSpecs []byte

	//go:embed forecast.tube.bin
	forecastTube []byte
)

// planner is the pilot that chooses, at every tick, the heading and speed that make
// the most way toward the goal and keep clear of the vessel's forecast. If it finds
// none that keeps clear, it takes the one that keeps furthest off.
type planner struct {
	tube            *reach.Tube // is given the vessel's present motion
	clear, progress *runtime.Evaluator
	last            *plan.Plan // where the next search starts
}

func newPlanner() (*planner, error) {
	program, err := runtime.Load(plannerSpecs)
	if err != nil {
		return nil, err
	}
	p := new(planner)
	if p.clear, err = program.NewEvaluator(runtime.Options{Spec: "clear"}); err != nil {
		return nil, err
	}
	if p.progress, err = program.NewEvaluator(runtime.Options{Spec: "progress"}); err != nil {
		return nil, err
	}
	p.tube, err = files.DecodeTube("forecast.tube.bin", forecastTube, files.Options{})
	return p, err
}

func (p *planner) reset() { p.last = nil }

func (p *planner) steer(ctx context.Context, own ego, other vessel.State) (order, runtime.Result, error) {
	direct := own.toGoal()
	seen, bearing, motion := own.seenFrom(other), own.turnTo(direct.heading), presentMotion(other)
	for _, e := range []*runtime.Evaluator{p.clear, p.progress} {
		e.Observe(motion[:]...)
		for name, value := range map[string]float64{
			"ego_x": seen.x, "ego_y": seen.y, "ego_psi": seen.heading, "bearing": bearing, "turn": bearing, "speed": egoSpeed,
		} {
			param, err := e.Param(name)
			if err != nil {
				return order{}, runtime.Result{}, err
			}
			param.Set(value)
		}
	}
	// Nothing makes more way than the direct course, so while that is clear there is no search.
	if result, err := p.clear.Eval(ctx, p.tube); err != nil || result.Verdict == runtime.True {
		return direct, result, err
	}
	found, err := plan.Find(ctx, p.clear, p.tube, plan.Options{
		For:  []plan.Range{{Name: "turn", Lower: -math.Pi / 2, Upper: math.Pi / 2}, {Name: "speed", Upper: egoSpeed}},
		Cost: p.progress, Start: p.last, Evaluations: 150,
	})
	if err != nil {
		return order{}, runtime.Result{}, err
	}
	p.last = found
	return order{own.heading + found.Params["turn"], found.Params["speed"], true}, found.Result, nil
}

// presentMotion is what the tube is given: the mean of the hull's corners, in its own frame.
func presentMotion(s vessel.State) [5]float64 {
	motion := s.SeenFrom(s).Motion()[0]
	motion[0], motion[1] = 0, 0
	return motion
}

func (p *planner) leaves(voyage []vessel.State) (bool, error) {
	var columns [][]float64
	for _, value := range presentMotion(voyage[0]) {
		columns = append(columns, []float64{value})
	}
	present, err := reach.NewTrace(p.tube.Names(), []float64{0}, columns...)
	if err != nil {
		return false, err
	}
	placed, err := p.tube.Observe(present)
	if err != nil {
		return false, err
	}
	return outside(placed, 1, func(step int) [4][5]float64 {
		return voyage[step*forecast.Stride].SeenFrom(voyage[0]).Motion()
	})
}
