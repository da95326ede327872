package datafile

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files/internal/array"
	"github.com/pacstl/pacstl/reach/files/internal/table"
	"github.com/pacstl/pacstl/reach/files/internal/tubebin"
	"github.com/pacstl/pacstl/reach/files/internal/tubejson"
)

// ReadTube reads a tube or a trace.
func ReadTube(in Input, o Options) (*reach.Tube, error) {
	s, err := in.open(o)
	if err != nil {
		return nil, err
	}
	defer s.close()
	return s.tube(o)
}

// ReadInputs is ReadTube for a table whose rows are looked up at the times of
// other data, for which o was made. So it needs no grid of its own.
func ReadInputs(in Input, o Options) (*reach.Tube, error) {
	s, err := in.open(o)
	if err != nil {
		return nil, err
	}
	defer s.close()
	own := Options{Dt: o.Dt, TimeUnit: o.TimeUnit, Decimal: o.Decimal, Gaps: o.Gaps, Repeated: o.Repeated, Signals: o.Signals, Notice: o.Notice, Warn: o.Warn}
	d, err := s.content(own, o.Angles)
	if o.Gaps+o.Interpolate != "" || o.Resample > 0 {
		d.Between = cmp.Or(o.Interpolate, "hold")
	}
	return s.seal(d, err)
}

// errSamples is wrapped by the errors for samples where a tube was expected.
var errSamples = option.Errorf("%v judges many runs, and pacstl fit makes a tube of them", option.Named("Samples"))

func (s *source) tube(o Options) (*reach.Tube, error) { return s.seal(s.content(o, o.Angles)) }

func (s *source) seal(d tube.Data, err error) (*reach.Tube, error) {
	if err != nil {
		return nil, s.fault(err)
	}
	sealed, err := tube.Seal(d)
	return (*reach.Tube)(sealed), s.fault(err)
}

// content reads a tube, or reads and prepares a trace. Unlike o.Angles, the angles need not be in it.
func (s *source) content(o Options, angles []string) (tube.Data, error) {
	o = o.About(s.name)
	o.FirstSteps, o.RelativeTimes, o.AfterEnd, o.Columns = 0, false, "", nil // they are for runs
	l, d, err := s.read(&o, o.Resample > 0 || len(angles) > 0)
	if err == nil && l == nil && (o.Resample > 0 || len(o.Angles) > 0) {
		o.noticef("%v and %v apply to logs, and leave a tube of sets as it is", optResample, optAngles)
	}
	if err != nil || l == nil || d.Columns != nil && !l.repeats && o.Resample == 0 && len(angles) == 0 {
		return d, err
	}
	o.Angles = angles
	if err := l.pair(&o, func(string) bool { return d.Columns == nil }); err != nil {
		return d, err
	}
	if err := l.prepare(&o); err != nil {
		return d, err
	}
	return l.trace()
}

// read returns the rows of a trace, or else a tube. For a trace that is stored as
// a tube of points it returns both, unless that is tube.bin and needs no rows.
func (s *source) read(o *Options, needsRows bool) (l *log, d tube.Data, err error) {
	switch s.format {
	case Table:
		l, err = s.tableLog(o)
		return l, d, err
	case Folder, otherFolder:
		return nil, d, fmt.Errorf("it is a folder, not a tube; %w", errSamples)
	case Binary:
		d, err = s.binaryTube(*o)
	default:
		var arrays []*array.Array
		if arrays, err = s.arrays(o); err != nil {
			return nil, d, err
		} else if arrays != nil {
			return s.readArrays(arrays, o)
		}
		l, d, err = s.readJSON(o)
	}
	if err == nil && l == nil && (needsRows || s.format != Binary) {
		l, err = s.logOf(d, o)
	}
	return l, d, err
}

// logOf returns the rows of a tube of points that claims nothing, and nil for any other.
func (s *source) logOf(d tube.Data, o *Options) (*log, error) {
	if d.Columns == nil || d.Guarantee != nil || d.Deterministic || d.Continuous || d.Steps != nil || d.Derived != nil {
		return nil, nil
	}
	l := &log{source: s, named: d.Names != nil, steps: len(d.Times), points: 1, times: d.Times, timed: true, place: atStep, preparation: d.Preparation}
	l.clock.Origin, l.clock.Stated = d.Origin, d.TimeUnit
	for i := 1; i < l.steps; i++ {
		if l.repeats = l.repeats || d.Times[i] == d.Times[i-1]; !(d.Times[i] >= d.Times[i-1]) {
			return nil, fmt.Errorf("step %d: %w", i, goesBack(d.Times[i-1], d.Times[i]))
		}
	}
	if d.Names != nil && len(d.Names) != len(d.Columns) {
		return nil, fmt.Errorf("there are %d names for %d dimensions", len(d.Names), len(d.Columns))
	}
	for j, values := range d.Columns {
		l.columns = append(l.columns, column{name: d.Name(j), values: values})
	}
	l.check()
	_, err := o.needed(d.Names, len(d.Columns))
	return l, err
}

// complete fills in the names and times that d lacks.
func (o *Options) complete(d *tube.Data, steps int) (err error) {
	if steps == 0 {
		return errors.New("the tube has no steps")
	}
	if d.Names, err = o.names(d.Names, d.Dim()); err != nil {
		return err
	}
	d.Times, err = o.times(d.Times, steps)
	return err
}

func (s *source) binaryTube(o Options) (tube.Data, error) {
	d, err := tubebin.Read(s.reader(), s.size)
	if clock := o.Clock(); err == nil && clock.PerSecond > 1 {
		if !d.Origin.IsZero() {
			return d, option.Errorf("%v does not apply: the file's times came from dates, and are seconds", optTimeUnit)
		}
		if _, err = convertTimes(d.Times, nil, array.Type{}, &clock); err == nil && d.Continuous {
			d.End, err = clock.Number(d.End)
		}
		d.Origin, err = clock.Origin, cmp.Or(err, inSeconds(&d, clock))
	}
	if err == nil {
		err = o.complete(&d, len(d.Times))
	}
	return d, err
}

// inSeconds converts what a tube holds besides its times, which went through clock.
func inSeconds(d *tube.Data, clock table.Clock) error {
	if clock.PerSecond <= 1 {
		return nil
	}
	if d.Derived != nil {
		return option.Errorf("%v does not apply to a tube that was fitted for a spec; give it to the fit", optTimeUnit)
	}
	d.TimeUnit, d.Preparation.Resample = "s", d.Preparation.Resample/float64(clock.PerSecond)
	return nil
}

func (s *source) readJSON(o *Options) (l *log, d tube.Data, err error) {
	in := s.scanner()
	file, err := tubejson.Read(in, o.Clock())
	if errors.Is(err, tubejson.ErrRecords) {
		l, err = s.recordLog(in, o)
	} else if err == nil {
		if file.Ignored != nil {
			o.noticef("ignoring unknown keys: %s", text.List(file.Ignored))
		}
		if d = file.Data; !file.Stamped && !d.Continuous {
			mendSingle(d.Times, false)
		}
		err = cmp.Or(inSeconds(&d, o.Clock()), o.complete(&d, file.Length))
	}
	if in.Legacy() {
		o.noticeLegacy()
	}
	return l, d, cmp.Or(in.Err(), err)
}
