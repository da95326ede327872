package datafile

import (
	"bytes"
	"errors"
	"io"
	"os"
	"slices"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// Content is files.Content, where the fields are explained.
type Content struct {
	Format  string
	Tube    *reach.Tube
	Samples reach.Samples
	Untimed bool
}

// Read reads a file that may hold a tube or samples.
func Read(path string, o Options) (*Content, error) {
	s, err := Path(path).open(o)
	if err != nil {
		return nil, err
	}
	defer s.close()
	if err := s.load(); err != nil {
		return nil, s.fault(err)
	}
	// Only the reading that succeeds has anything to say.
	var notices []error
	warn := o.warner()
	o.Warn = func(err error) { notices = append(notices, err) }
	c := new(Content)
	read := func() {
		notices, err = nil, errSamples
		if !s.looksLikeSamples(o) {
			c.Tube, err = s.tube(o)
		}
		if errors.Is(err, errSamples) {
			notices = nil
			c.Samples, err = s.samples(o, true)
		}
	}
	if read(); errors.Is(err, ErrNoTimes) {
		o.Dt, c.Untimed = 1, true
		read()
	}
	if err != nil {
		return nil, err
	}
	if c.Format = string(s.format); c.Tube != nil && (len(o.Columns) > 0 || o.FirstSteps > 0) {
		return nil, s.fault(option.Errorf("%v and %v apply only to samples, and this is one tube or trace", optColumns, optFirstSteps))
	}
	for _, notice := range notices {
		warn(notice)
	}
	return c, nil
}

// looksLikeSamples spots those samples that would pass for one long trace.
func (s *source) looksLikeSamples(o Options) bool {
	if o.RunColumn != "" || o.RelativeTimes || slices.Contains(o.Axes, "trajectory") {
		return true
	}
	if s.format != Table {
		return o.AfterEnd != ""
	}
	t, err := openSheet(s.reader(), o.About(s.name))
	if err != nil || t.run < 0 || !isSureRun(t.name(t.run)) {
		return false
	}
	first := string(t.Cell(t.run))
	for t.Next() == nil {
		if string(t.Cell(t.run)) != first {
			return true
		}
	}
	return false
}

// IsData reports whether path holds data, and not a spec or a compiled one. It
// does not open a pipe, which could be read only once.
func IsData(path string) bool {
	switch extension := extensionOf(path); {
	case path == "-" || slices.Contains([]string{".csv", ".tsv", ".json", ".jsonl", ".npy", ".npz", ".mat", ".pkl"}, extension):
		return true
	case extension == ".stl" || extension == ".stlc":
		return false
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return err == nil && info.IsDir() || extensionOf(path) == ".bin"
	}
	s, err := openSource(path)
	defer s.close()
	if err != nil || s.format != Table {
		return !errors.Is(err, ErrCompiled)
	}
	return !hasComparison(io.LimitReader(s.reader(), 1<<20)) && hasRows(s.reader())
}

// hasComparison spots a spec, whose lines of numbers might pass for rows.
func hasComparison(text io.Reader) bool {
	lines := table.NewLines(text)
	for line, err := lines.Next(); err == nil; line, err = lines.Next() {
		if _, stated := table.StatedSeparator(line); !stated && !table.IsComment(line) && bytes.ContainsAny(line, "<>=≤≥") {
			return true
		}
	}
	return false
}

func hasRows(text io.Reader) bool {
	r, err := table.NewReader(text, '.')
	return err == nil && r.Next() == nil && (r.Header >= 0 || !slices.ContainsFunc(r.Values, notFinite))
}
