package main

import (
	"fmt"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/specs"
	"github.com/pacstl/pacstl/specs/quadrotor"
	"github.com/pacstl/pacstl/specs/vessel"
)

// study is a system, and what is asked about it.
type study struct {
	name      string
	samples   func(count int, seed uint64) reach.Samples
	questions func(ellipsoids *reach.Tube) ([]*question, error)
	featured  int // the question on which the shapes are compared
}

var studies = []study{
	{name: "Quadrotor", samples: quadrotor.Samples, questions: quadrotorQuestions},
	{name: "Vessel", samples: vessel.Samples, questions: vesselQuestions, featured: 4},
}

// quadrotorQuestions asks the paper's spec, and the same with floors that are
// just below, among and above the flights' lowest points.
func quadrotorQuestions(*reach.Tube) ([]*question, error) {
	program, err := compile.Source("quadrotor.stl", specs.Quadrotor)
	if err != nil {
		return nil, err
	}
	var questions []*question
	for _, floor := range []float64{0.85, 0.89, 0.93, 0.99} {
		e, err := program.NewEvaluator(runtime.Options{Params: map[string]float64{"floor": floor}})
		if err != nil {
			return nil, err
		}
		questions = append(questions, &question{name: fmt.Sprintf("floor %.2f", floor), evaluator: e})
	}
	return questions, nil
}

// headOn is specs/vessel.stl for an ego that sails down the line y = 0.5. There
// center() is that of whichever set is at hand, so that each shape and each
// trajectory would be asked a different question. Here it is an input.
const headOn = `
input ego_x, center_x, center_y
let ahead = (ego_x - px)/0.4 >= 0
let closing = norm([vx + 0.187, vy])^2 >= ((norm([center_x - ego_x, center_y - 0.5]) + 1)/20)^2
G (ahead and closing)`

const egoSpeed = 0.187

// egoStarts are the ego's x, from far ahead of the vessel to alongside it.
var egoStarts = []float64{14, 12, 10, 8.5, 7, 5, 3, 2.5, 2, 1}

// vesselQuestions asks headOn from each of egoStarts.
func vesselQuestions(ellipsoids *reach.Tube) ([]*question, error) {
	program, err := compile.Source("head-on", headOn)
	if err != nil {
		return nil, err
	}
	var questions []*question
	for _, start := range egoStarts {
		inputs := make(map[string][]float64)
		for i := range ellipsoids.Len() {
			step, err := ellipsoids.Step(i)
			if err != nil {
				return nil, err
			}
			center := step.Set.Center()
			inputs["ego_x"] = append(inputs["ego_x"], start-egoSpeed*step.Time)
			inputs["center_x"] = append(inputs["center_x"], center[0])
			inputs["center_y"] = append(inputs["center_y"], center[1])
		}
		e, err := program.NewEvaluator(runtime.Options{})
		if err != nil {
			return nil, err
		}
		for name, values := range inputs {
			input, err := e.Input(name)
			if err != nil {
				return nil, err
			}
			input.Set(values...)
		}
		questions = append(questions, &question{name: fmt.Sprintf("ego at %g m", start), evaluator: e})
	}
	return questions, nil
}
