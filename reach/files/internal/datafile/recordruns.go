package datafile

import (
	"errors"
	"fmt"
	"sync"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/table"
	"github.com/pacstl/pacstl/reach/files/internal/tubejson"
)

// recordRuns reads objects of which a key tells the runs apart.
type recordRuns struct {
	source *source

	once        sync.Once
	lastObjects map[string]int // of the runs whose objects are not together
}

func (s *source) recordRuns() (runReader, error) {
	in := s.scanner()
	if tubejson.HasRecords(in) {
		return &recordRuns{source: s}, nil
	}
	if err := in.Skip(); err != nil && in.Err() == nil {
		return nil, s.fault(table.AtLine(in.Line(), err))
	}
	return nil, s.fault(errTube(s.format))
}

func (r *recordRuns) each(o Options, visit func(*log) error) error {
	s, err := r.source.reopen()
	if err != nil {
		return r.source.fault(err)
	}
	defer s.close()
	if o = o.About(s.name); s.pipe == nil {
		r.once.Do(func() { r.lastObjects = s.scatteredRecords(&o) })
	}
	in, count := &records{Scanner: s.scanner(), options: &o}, 0
	var stopped error // it names its file already
	split := splitter[*recordLog]{lastPlaces: r.lastObjects, live: s.pipe != nil}
	split.begin = func() *recordLog { return in.newLog(s) }
	split.end = func(run *recordLog, label string, last bool) error {
		l, err := run.finish(&o)
		if err == nil {
			err = l.choose(&o)
		}
		l.label, l.unfinished, l.progress = label, split.live && last, s.share(in.Offset())
		l.place = func(step int) string { return fmt.Sprintf("run %s, step %d", text.Quote(label), step) }
		if stopped = s.fault(err); err == nil {
			stopped = visit(l)
		}
		return stopped
	}
	err = in.Sequence(func() error {
		if err := in.next(); err != nil && split.live && count > 0 && in.Err() == nil && in.OnLastLine() {
			o.noticef("the last object is cut short, and is not read")
			return errCutShort
		} else if err != nil {
			return err
		}
		label, err := in.label()
		if count++; err != nil {
			return err
		}
		l, err := split.at(label, count)
		if err != nil {
			return err
		}
		return withinRun(l.add(in, in.run), s, label)
	})
	switch {
	case stopped != nil:
		return stopped
	case in.Err() != nil:
		return s.fault(in.Err())
	case err != nil && err != errCutShort:
		return s.fault(table.AtLine(in.Line(), err))
	}
	return split.finish()
}

var errCutShort = errors.New("the stream ends within an object")

// scatteredRecords is table.Scattered for objects, whose places are their numbers.
func (s *source) scatteredRecords(o *Options) map[string]int {
	var scatter table.Scatter
	in, count := records{Scanner: s.scanner(), options: o}, 0
	_ = in.Sequence(func() error { // the reading proper meets the same error
		if err := in.next(); err != nil {
			return err
		}
		label, err := in.label()
		count++
		scatter.Add(label, count)
		return err
	})
	return scatter.LastPlaces
}
