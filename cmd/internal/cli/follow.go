package cli

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/runtime"
)

// A follower feeds a stream's steps to a monitor for each spec.
type follower struct {
	*session
	monitors []*runtime.Monitor
	shown    []int // by monitor: how many of its warnings have been printed
}

// follow is the stream monitor.
func (s *session) follow(data *dataFlags) error {
	if o := s.options; o.At != nil || o.Observed != nil || o.Shift != (runtime.Shift{}) {
		return errors.New("--at, --observed and --shift need --tube: a stream gets a result at every step, from its own values")
	}
	f, reading := &follower{session: s, shown: make([]int, len(s.specs()))}, data.options(s.cmd)
	for _, name := range s.specs() {
		o := s.options
		o.Spec, o.Dt = name, cmp.Or(reading.Resample, o.Dt)
		m, err := s.program.NewMonitor(o)
		if err != nil {
			return err
		}
		f.monitors = append(f.monitors, m)
		f.show(len(f.monitors)-1, nil)
	}
	states, inputs := s.program.Signals(s.names...)
	reading.Signals = slices.Concat(states, inputs)
	err := eachLine(s, files.NewStepReader("stdin", s, reading).Next, f.push)
	if err != nil && !errors.Is(err, context.Canceled) {
		return err
	}
	for i, m := range f.monitors {
		for updates := range slices.Chunk(m.Close(), 1000) {
			if f.show(i, updates); s.flush() != nil {
				return s.writeErr
			}
		}
		f.show(i, nil)
	}
	return err
}

// push gives a step to all monitors, or to none.
func (f *follower) push(r *reach.Reading) (line int, err error) {
	for _, m := range f.monitors[1:] {
		if err := m.CheckReading(r); err != nil {
			return r.Line, err
		}
	}
	for i, m := range f.monitors {
		updates, err := m.PushReading(f.cmd.Context(), r)
		if err != nil {
			return r.Line, err
		}
		f.show(i, updates)
	}
	return r.Line, nil
}

// show emits results of monitor number i, after any new warnings of its.
func (f *follower) show(i int, updates []runtime.Update) {
	warnings := f.monitors[i].Warnings()
	f.warn(warnings[f.shown[i]:])
	f.shown[i] = len(warnings)
	for _, u := range updates {
		f.emit(i, u)
	}
}
