// Package tubejson reads and writes a whole tube as JSON. It also reads a bare
// list of steps, or steps one after another as a monitor takes them.
package tubejson

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach/files/internal/jsonstep"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// Version is the latest version of both formats. A file of version 1 need not state it.
const Version = 2

// ErrRecords reports a file of flat objects of values, which is a table and not a tube.
var ErrRecords = errors.New("the objects hold values by name, not sets")

// File is what a JSON file holds.
type File struct {
	tube.Data          // yet to be sealed; Times is nil if the steps have none
	Length    int      // in steps
	Stamped   bool     // it states its version before its steps, as Write does, so its times are as they were meant
	Ignored   []string // keys that mean nothing here
}

type reader struct {
	File
	*jsonstep.Scanner
	clock   table.Clock
	end     []byte // as written; it is read like the steps' times, so after them
	dim     int
	stated  int    // the version, or 0
	details []byte // as written
	object  jsonstep.Object
	step    jsonstep.Step
}

// Read reads the file in s, whose times go through clock. After ErrRecords, s is
// still at the start.
func Read(s *jsonstep.Scanner, clock table.Clock) (*File, error) {
	r := reader{Scanner: s, clock: clock}
	var err error
	switch {
	case r.isDocument():
		err = r.document()
	case r.isRecords():
		return nil, ErrRecords
	default:
		err = r.Sequence(r.readStep)
	}
	switch {
	case err != nil:
		return nil, table.AtLine(r.Line(), err)
	case r.Length == 0:
		return nil, errors.New(`the tube has no steps; they go in a list under "steps"`)
	case r.stated > 1:
		if r.details == nil {
			return nil, fmt.Errorf(`a file of format version %d must have "details"`, r.stated)
		}
		if err := SetDetails(&r.File.Data, r.details); err != nil {
			return nil, err
		}
	case r.details != nil:
		r.ignore("details")
	}
	if r.Continuous {
		if r.End, err = r.clock.Time(r.end, &table.Dialect{Decimal: '.'}); err != nil {
			return nil, fmt.Errorf(`"end": %w`, err)
		}
	}
	if r.Stamped = r.clock.Literal; !r.clock.Origin.IsZero() {
		r.Origin = r.clock.Origin
	}
	return &r.File, nil
}

var topKeys = []string{"steps", "names", "guarantee", "deterministic", "scores", "continuous", "origin", "provenance", "version"}

// isDocument tells a tube's top level from a first step or record. A record may
// count "steps" too, but not in a list.
func (r *reader) isDocument() bool {
	s, found := r.Scanner, errors.New("found")
	if s.Peek() != '{' {
		return false
	}
	empty := true
	member := func(key []byte) error {
		empty = false
		known := slices.Contains(topKeys[:3], string(key)) || jsonstep.Misspelt(string(key), topKeys[:3]) != nil
		if c := s.Peek(); known && (c == '[' || c == '{') {
			return found
		}
		return s.Skip()
	}
	return s.Ahead(func() error { return s.Object(member) }) != nil || empty
}

func (r *reader) isRecords() bool {
	err := r.Ahead(func() error {
		r.Word("[")
		return r.object.Read(r.Scanner)
	})
	return err == nil && !r.object.IsStep()
}

func (r *reader) document() error {
	err := r.members(topKeys, nil, func(key string) (err error) {
		switch key {
		case "steps":
			return r.steps()
		case "names":
			return r.Array(r.name)
		case "guarantee":
			return r.guarantee()
		case "deterministic":
			r.Deterministic, err = r.Bool()
		case "scores":
			r.Scores = []float64{}
			return r.Array(r.score)
		case "continuous":
			return r.continuous()
		case "origin":
			return r.origin()
		case "provenance":
			return r.provenance()
		case "version":
			return r.version()
		}
		return err
	})
	if err == nil && !r.AtEnd() {
		return r.Expected("the end of the file")
	}
	return err
}

// members reads an object, and calls read at the value of each known key that is not null.
func (r *reader) members(known, needed []string, read func(key string) error) error {
	var seen, given []string
	err := r.Object(func(raw []byte) error {
		key := string(raw)
		switch {
		case jsonstep.IsNote(raw):
			return r.Skip()
		case key == "details" && known[0] == topKeys[0]: // in version 1 it is a key like any other
			r.Peek()
			start := r.Pos
			err := r.Skip()
			r.details = slices.Clone(r.Scanner.Data[start:r.Pos])
			return err
		case !slices.Contains(known, key):
			if err := jsonstep.Misspelt(key, known); err != nil {
				return err
			}
			r.ignore(key)
			return r.Skip()
		case slices.Contains(seen, key):
			return jsonstep.Duplicate(key)
		}
		if seen = append(seen, key); r.Word("null") {
			return nil
		}
		given = append(given, key)
		err := read(key)
		if err != nil && key != "steps" {
			return fmt.Errorf("%q: %w", key, err)
		}
		return err
	})
	for _, key := range needed {
		if err == nil && !slices.Contains(given, key) {
			err = fmt.Errorf("%q is missing", key)
		}
	}
	return err
}

func (r *reader) ignore(key string) {
	const most = 100 // a notice lists fewer still
	if len(r.Ignored) < most && !slices.Contains(r.Ignored, key) {
		r.Ignored = append(r.Ignored, key)
	}
}

func (r *reader) name() error {
	name, err := r.String()
	if r.Names = append(r.Names, string(name)); len(r.Names) > table.MaxColumns {
		return fmt.Errorf("there are more than the limit of %d", table.MaxColumns)
	}
	return err
}

func (r *reader) version() error {
	r.clock.Literal = r.Length == 0 // Write puts it first, and its times must come back as they were
	version, err := r.Count()
	if r.stated = version; err == nil && (version < 1 || version > Version) {
		return fmt.Errorf("the file has format version %d, and this pacstl reads versions up to %d", version, Version)
	}
	return err
}

func (r *reader) guarantee() error {
	g := new(tube.Guarantee)
	r.Guarantee = g
	keys := []string{"epsilon", "beta", "misses", "samples", "repeats"}
	return r.members(keys, keys[:2], func(key string) (err error) {
		switch key {
		case "epsilon":
			g.Epsilon, err = r.Number()
		case "beta":
			g.Beta, err = r.Number()
		case "misses":
			g.Misses, err = r.Count()
		case "samples":
			g.Samples, err = r.Count()
		case "repeats":
			g.Repeats, err = r.Count()
		}
		return err
	})
}

func (r *reader) score() (err error) {
	r.Release()
	score := math.Inf(1)
	if !r.Word(`"inf"`) {
		score, err = r.Number()
	}
	r.Scores = append(r.Scores, score)
	return err
}

func (r *reader) continuous() error {
	if r.Word("false") {
		return nil
	}
	if r.Peek() != '{' {
		return r.Expected(`{"end": TIME}`)
	}
	r.Continuous = true
	keys := []string{"end"}
	return r.members(keys, keys, func(string) (err error) {
		defer func() { r.end = slices.Clone(r.end) }() // the scanner moves on
		if r.Peek() == '"' {
			r.end, err = r.String()
			return err
		}
		start := r.Pos
		_, err = r.Number()
		r.end = r.Scanner.Data[start:r.Pos]
		return err
	})
}

func (r *reader) origin() error {
	date, err := r.String()
	if err != nil {
		return err
	}
	var clock table.Clock
	if _, err := clock.Time(date, &table.Dialect{Decimal: '.'}); err != nil || clock.Origin.IsZero() {
		return fmt.Errorf("%s is not a date like 2025-12-31T08:00:00Z", text.Quote(string(date)))
	}
	r.Origin = clock.Origin
	return nil
}

func (r *reader) provenance() error {
	return r.members([]string{"training", "calibration"}, nil, func(key string) error {
		list := &r.Provenance.Training
		if key == "calibration" {
			list = &r.Provenance.Calibration
		}
		defer func() { slices.Sort(*list) }()
		return r.Array(func() error {
			r.Release()
			digits, err := r.String()
			if err != nil {
				return err
			}
			fingerprint, err := strconv.ParseUint(string(digits), 16, 64)
			if err != nil {
				return fmt.Errorf("%s is not 16 hexadecimal digits", text.Quote(string(digits)))
			}
			*list = append(*list, fingerprint)
			return nil
		})
	})
}

// HasRecords reports whether Read would return ErrRecords. It takes nothing from s.
func HasRecords(s *jsonstep.Scanner) bool {
	r := reader{Scanner: s}
	return !r.isDocument() && r.isRecords()
}
