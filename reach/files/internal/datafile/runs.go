package datafile

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"sync/atomic"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
)

// A runReader is a file or a folder of runs.
type runReader interface {
	// each gives the rows of one run after another, in the same order on every call,
	// and may leave out what o.Signals does not need. Its own errors name their
	// file, and that of visit comes back as it is.
	each(o Options, visit func(*log) error) error
}

// OpenRuns opens trajectories that each have their own times.
func OpenRuns(in Input, o Options) (reach.Runs, error) {
	s, err := in.open(o)
	if err != nil {
		return nil, err
	}
	if o.AfterEnd != "" { // it takes the longest run
		err = s.fault(s.load())
	}
	r := &runs{source: s, options: o.warningOnce(), spare: make(chan [][]float64, spareRuns)}
	if err == nil {
		r.reader, err = s.runReader(r.options)
	}
	if err != nil || s.pipe == nil {
		s.close()
	}
	if err != nil {
		return nil, err
	}
	return r, nil
}

func (s *source) runReader(o Options) (runReader, error) {
	switch s.format {
	case Binary:
		return nil, s.fault(errTube(s.format))
	case Folder, otherFolder:
		return s.folderRuns(o)
	case Table:
		return &tableRuns{source: s}, nil
	}
	o = o.About(s.name)
	arrays, err := s.arrays(&o)
	if err != nil {
		return nil, s.fault(err)
	}
	if arrays == nil && s.format == JSON {
		return s.recordRuns()
	}
	runs, err := s.arrayRuns(arrays, o)
	return runs, s.fault(err)
}

func errTube(format Format) error {
	return fmt.Errorf("this %s file holds a tube, not samples; those come as arrays, as a table with a run column or as a folder of runs", format)
}

// runName is what messages call a run.
func runName(s *source, label string) string {
	switch {
	case !s.inFolder:
		return "run " + text.Quote(label)
	case label == "":
		return text.Printable(s.name)
	}
	return "run " + text.Quote(label) + " of " + text.Printable(s.name)
}

func (l *log) runName() string {
	if l.label == "" && !l.source.inFolder {
		return fmt.Sprint("run ", l.number)
	}
	return runName(l.source, l.label)
}

type runs struct {
	source  *source
	reader  runReader
	options Options
	spare   chan [][]float64 // the columns of recycled traces
	used    atomic.Bool      // a live stream has been read

	mutex   sync.Mutex
	longest []float64 // the times of the longest run, from its first, once they are needed
}

func (r *runs) Live() bool { return r.source.pipe != nil }

// spareRuns is about as many short runs as a caller that judges them in batches holds.
const spareRuns = 1024

// Recycle takes back a trace that nothing reads any more, and uses its memory for
// a later one. That spares zeroing and collecting as many bytes as the file has.
// Its argument's type keeps it for this module.
func (r *runs) Recycle(trace *tube.Sealed) {
	if _, lends := r.reader.(*arrayRuns); lends {
		select {
		case r.spare <- tube.Open(trace).Columns:
		default:
		}
	}
}

func (r *runs) Each(ctx context.Context, signals []string, visit func(reach.Run) error) error {
	if visit == nil || ctx == nil {
		return errors.New("the context or the visitor is nil")
	}
	o, asked := r.options, r.options.Signals
	if o.Signals = signals; signals != nil {
		asked = signals
	}
	if r.Live() {
		if r.used.Swap(true) {
			return r.source.fault(errors.New("a stream can be read only once"))
		}
		defer r.source.close()
		o.Signals = nil
	}
	longest, err := r.longestRun(ctx, o)
	if err != nil {
		return err
	}
	maker := traceMaker{spare: r.spare}
	return r.reader.each(o, func(l *log) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		trace, err := maker.make(l, &o, asked, longest)
		if err != nil {
			return l.source.fault(err)
		}
		label := l.label
		if l.source.inFolder {
			if label = filepath.Base(l.source.name); l.label != "" {
				label += ":" + l.label
			}
		}
		return visit(reach.Run{Label: label, Trace: (*reach.Tube)(trace), Unfinished: l.unfinished, Progress: l.progress})
	})
}

// longestRun returns the times up to which runs are held, or nil if they are not.
func (r *runs) longestRun(ctx context.Context, o Options) ([]float64, error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if o.AfterEnd == "" || r.longest != nil {
		return r.longest, nil
	}
	var longest []float64
	o.RelativeTimes = true
	err := r.reader.each(o, func(l *log) error {
		if err := l.prepare(&o); err != nil {
			return l.source.fault(err)
		}
		if longest == nil || l.times[l.steps-1] > longest[len(longest)-1] {
			longest = l.times
		}
		return ctx.Err()
	})
	if err == nil {
		r.longest = longest
	}
	return longest, err
}
