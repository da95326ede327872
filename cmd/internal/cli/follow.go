package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files/bridge"
	"github.com/pacstl/pacstl/runtime"
)

// A follower feeds a stream's steps to a monitor for each spec.
type follower struct {
	*session
	steps    *bridge.Reader
	monitors []*runtime.Monitor
	named    []string           // the names that every monitor has now
	declared []string           // the program's inputs
	used     []string           // those that the specs read
	values   map[string]float64 // of inputs, at the step in hand
	clock    tube.Clock         // of the steps that were taken
}

// follow is the stream monitor.
func (s *session) follow(data *dataFlags) error {
	if s.at != nil {
		return errors.New("--at needs --tube: a stream gets a result at every step")
	}
	f := &follower{session: s, declared: s.program.Inputs(), used: s.usedInputs(), values: map[string]float64{}}
	for _, name := range s.specs() {
		o := s.options
		o.Spec = name
		m, err := s.program.NewMonitor(o)
		if err != nil {
			return err
		}
		if f.monitors = append(f.monitors, m); m.KeepsHistory() && o.FromStart {
			warn(s.cmd, name+" has an unbounded future operator inside another temporal one, so every step is kept until the input ends")
		} else if m.KeepsHistory() {
			warn(s.cmd, name+" has an unbounded future operator, so every step is kept until the input ends; --from-start follows only the first step's verdict")
		}
	}

	f.steps = bridge.NewReader(s.in, "stdin", bridge.StepOptions(data.options(s.cmd)))
	for {
		step, err := f.steps.Next()
		if bad, ok := errors.AsType[*bridge.LineError](err); ok {
			s.reject(bad.Line, bad.Err)
			continue
		}
		if err == nil {
			if err = f.push(step); err != nil && !errors.Is(err, context.Canceled) {
				s.reject(step.Line, err)
				err = nil
			}
		}
		if err != nil {
			return f.finish(err)
		}
		if err := s.flush(); err != nil {
			return err
		}
	}
}

// finish gives the remaining results, if cause is the end of input or Ctrl-C.
func (f *follower) finish(cause error) error {
	if cause == io.EOF {
		cause = nil
	} else if !errors.Is(cause, context.Canceled) {
		return cause
	}
	for i, m := range f.monitors {
		for _, u := range m.Close() {
			if f.update(i, u); f.pending.Len() > 1<<16 {
				if err := f.flush(); err != nil {
					return err
				}
			}
		}
	}
	return errors.Join(f.flush(), cause)
}

func (f *follower) push(step *bridge.Step) error {
	if step.Names != nil && !slices.Equal(step.Names, f.named) {
		f.named = nil
		if err := f.checkNames(step.Names); err != nil {
			return err
		}
		for _, m := range f.monitors {
			if err := m.UseNames(step.Names...); err != nil {
				return whyMissing(step, err)
			}
		}
		f.named = step.Names
	}
	if err := f.findInputs(step); err != nil {
		return err
	}
	for i, m := range f.monitors {
		f.setInputs(m)
		var updates []runtime.Update
		var err error
		if step.Set != nil {
			updates, err = m.PushSet(f.cmd.Context(), step.Time, reach.Set(convex.Seal(step.Set)))
		} else {
			updates, err = m.Push(f.cmd.Context(), step.Time, step.Point...)
		}
		if err != nil {
			return whyMissing(step, err)
		}
		for _, u := range updates {
			f.update(i, u)
		}
		f.warnOfAtoms(f.names[i], m.Atoms())
	}
	f.checkStep(step.Time)
	f.clock.Tick(step.Time)
	return nil
}

func (f *follower) checkNames(names []string) error {
	for name := range f.program.Params() {
		if slices.Contains(names, "params."+name) {
			return fmt.Errorf("a stream cannot change the param %s; declare it as an input", name)
		}
	}
	for _, warning := range report.NameMismatches(f.code, names, f.inputs) {
		f.warnOnce(warning, warning)
	}
	return nil
}

// checkStep warns if the stream's own times disagree with --dt.
func (f *follower) checkStep(t float64) {
	const key = " dt"
	last, started := f.clock.Last()
	if dt := f.options.Dt; started && dt > 0 && f.badLines == 0 && math.Abs(t-last-dt) > dt/100 && !f.warned[key] {
		f.warnOnce(key, fmt.Sprintf("the step to t = %s is %s long, but dt stays %v, as --dt gives it", report.Time(t), report.Number(t-last), dt))
	}
}

// whyMissing adds to err what was wrong with the values that the line had to skip.
func whyMissing(step *bridge.Step, err error) error {
	for _, s := range step.Skipped {
		if e, ok := errors.AsType[*runtime.Error](err); ok {
			err = errors.New(e.Message)
		}
		err = fmt.Errorf("%v (%v)", err, s.Reason)
	}
	return err
}

// findInputs sets f.values from the step's line or from --inputs. An input that
// is in neither is left to come from the step's own values.
func (f *follower) findInputs(step *bridge.Step) error {
	for name := range step.Inputs {
		if !slices.Contains(f.declared, name) {
			return fmt.Errorf("the spec has no input %q", name)
		}
	}
	if clear(f.values); f.inputs == nil {
		maps.Copy(f.values, step.Inputs)
		return nil
	}
	table, clock := tube.Open((*tube.Sealed)(f.inputs)), f.clock
	row, found := table.RowAt(f.steps.Origin(), step.Time, clock.Tick(step.Time))
	for _, name := range f.used {
		value, given := step.Inputs[name]
		switch dim := slices.Index(table.Names, name); {
		case given:
			f.values[name] = value
		case dim < 0:
			if i := slices.IndexFunc(table.Skipped, func(s tube.Skipped) bool { return s.Name == name }); i >= 0 {
				return table.Skipped[i].Reason
			}
		case !found:
			return fmt.Errorf("the inputs have no row at time %v", step.Time)
		case table.Sets == nil:
			f.values[name] = table.Columns[dim][row]
		default:
			set := table.Sets[row]
			if extent := set.Linear([]int{dim}, []float64{1}); extent.Lo != extent.Hi {
				return fmt.Errorf("the input %q must be known exactly, but it spans a range", name)
			}
			f.values[name] = set.Center()[dim]
		}
	}
	return nil
}

func (f *follower) setInputs(m *runtime.Monitor) {
	for _, name := range f.used {
		input, _ := m.Input(name)
		input.Set()
		if value, ok := f.values[name]; ok {
			input.Set(value)
		}
	}
}

// update emits a result of spec number i.
func (f *follower) update(i int, u runtime.Update) {
	name := f.names[i]
	f.emit(name, u)
	if t, ok := f.monitors[i].EmptyWindow(); ok && u.Verdict != runtime.Undefined && !f.warned[" empty "+name] {
		f.warnOnce(" empty "+name, fmt.Sprintf("%s: a window holds no step at t = %s, and verdicts may rest on that", name, report.Time(t)))
	}
}
