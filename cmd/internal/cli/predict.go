package cli

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/runtime"
)

// A scene is what ticks can change. Each part lasts until a tick replaces it.
type scene struct {
	time   *float64
	params map[string]float64
	inputs map[string][]float64
	tube   *reach.Tube

	observed *reach.Tube
}

// predict is the predictive monitor.
func (s *session) predict(path string, data *dataFlags) error {
	if s.options.FromStart {
		return errors.New("--from-start is for a stream of steps: leave out either it or --tube")
	}
	evaluators, err := s.evaluators()
	if err != nil {
		return err
	}
	now := scene{params: s.program.Params(), inputs: map[string][]float64{}, observed: s.options.Observed}
	maps.Copy(now.params, s.options.Params)
	if now.tube, err = s.readTube(s.cmd, path, data); err != nil {
		return err
	}
	return eachLine(s, files.NewTickReader("stdin", s, data.options(s.cmd)).Next, func(t *files.Tick) (int, error) {
		next, err := now.after(t)
		if err == nil {
			err = s.answer(evaluators, next)
		}
		if err == nil {
			now = next
		}
		return t.Line, err
	})
}

// after returns the scene that t makes of c, and leaves c as it is.
func (c scene) after(t *files.Tick) (scene, error) {
	if c.time != nil && t.Time <= *c.time {
		return c, fmt.Errorf("the time %v does not come after %v", t.Time, *c.time)
	}
	c = scene{&t.Time, maps.Clone(c.params), maps.Clone(c.inputs), cmp.Or(t.Tube, c.tube), c.observed}
	maps.Copy(c.params, t.Params)
	maps.Copy(c.inputs, t.Inputs)
	observed, err := t.Observed(c.tube)
	if observed != nil || c.tube.Given() == 0 && t.Tube != nil {
		c.observed = observed
	}
	return c, err
}

// answer evaluates every spec on c, and emits the results if all succeed.
func (s *session) answer(evaluators []*runtime.Evaluator, c scene) error {
	results := make([]runtime.Result, len(evaluators))
	for i, e := range evaluators {
		if err := s.prepare(e, c); err != nil {
			return err
		}
		var err error
		if results[i], err = e.Eval(s.cmd.Context(), c.tube); err != nil {
			return err
		}
	}
	for i, r := range results {
		s.warn(evaluators[i].Warnings(c.tube, r))
		r.Time = *c.time
		s.emit(i, runtime.Update{Point: r.Point, Final: true})
	}
	return nil
}

// prepare gives e the params, inputs and observation of c.
func (s *session) prepare(e *runtime.Evaluator, c scene) error {
	e.UseObserved(c.observed)
	for name, value := range c.params {
		param, err := e.Param(name)
		if err != nil {
			return err
		}
		param.Set(value)
	}
	// Inputs that c lacks are cleared, since a rejected tick may have set them.
	for _, name := range slices.AppendSeq(s.program.Inputs(), maps.Keys(c.inputs)) {
		input, err := e.Input(name)
		if err != nil {
			return err
		}
		input.Set(c.inputs[name]...)
	}
	return nil
}
