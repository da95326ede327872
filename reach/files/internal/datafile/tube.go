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
	"github.com/pacstl/pacstl/reach/files/internal/jsonstep"
	"github.com/pacstl/pacstl/reach/files/internal/tubebin"
	"github.com/pacstl/pacstl/reach/files/internal/tubejson"
)

// ReadTube reads a tube or a trace.
func ReadTube(in Input, o Options) (*reach.Tube, error) { return ReadInputs(in, o, nil) }

// ReadInputs is ReadTube for a table whose rows are looked up by time. It leaves
// out those that have a gap in a wanted column, as a merged log does.
func ReadInputs(in Input, o Options, wanted []string) (*reach.Tube, error) {
	s, err := in.open(o)
	if err != nil {
		return nil, err
	}
	defer s.close()
	s.wanted = wanted
	return s.tube(o)
}

// errSamples is wrapped by the errors for samples where a tube was expected.
var errSamples = errors.New("pacstl fit makes a tube of samples")

func (s *source) tube(o Options) (*reach.Tube, error) {
	o = o.About(s.name)
	var d tube.Data
	var err error
	switch s.format {
	case Binary:
		d, err = s.binaryTube(o)
	case JSON:
		d, err = s.jsonTube(o)
	case Table:
		d, err = s.tableTube(o)
	case Folder:
		err = fmt.Errorf("it is a folder, not a tube; %w", errSamples)
	default:
		d, err = s.arrayTube(o)
	}
	if err != nil {
		return nil, s.fault(err)
	}
	sealed, err := tube.Seal(d)
	return (*reach.Tube)(sealed), s.fault(err)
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
		if err = convertTimes(d.Times, nil, array.Float64, &clock); err == nil && d.Continuous {
			d.End, err = clock.Number(d.End)
		}
		d.Origin = clock.Origin
	}
	if err == nil {
		err = o.complete(&d, len(d.Times))
	}
	return d, err
}

func (s *source) jsonTube(o Options) (tube.Data, error) {
	in := jsonstep.NewScanner(text.NewReader(s.reader()), s.size)
	d, err := s.scanTube(in, o)
	if in.Legacy() {
		o.noticeLegacy()
	}
	return d, cmp.Or(in.Err(), err)
}

func (s *source) scanTube(in *jsonstep.Scanner, o Options) (tube.Data, error) {
	file, err := tubejson.Read(in, o.Clock())
	if errors.Is(err, tubejson.ErrRecords) {
		return s.recordTube(in, o)
	}
	if err != nil {
		return tube.Data{}, err
	}
	if file.Ignored != nil {
		o.noticef("ignoring unknown keys: %s", text.List(file.Ignored))
	}
	err = o.complete(&file.Data, file.Length)
	return file.Data, err
}
