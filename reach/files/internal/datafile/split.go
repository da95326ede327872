package datafile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/pacstl/pacstl/internal/text"
)

// A splitter deals rows out to runs by their labels. A run is over when a row of
// another comes, unless lastPlaces says that it has more rows further on.
type splitter[Run comparable] struct {
	lastPlaces map[string]int // of the runs whose rows are not together
	live       bool
	begin      func() Run
	end        func(run Run, label string, last bool) error

	current Run
	label   string
	paused  map[string]Run
	ended   map[string]bool
}

var errResumes = errors.New("in a stream the rows of a run must be together, and each run needs a label of its own")

// at returns the run of a row, whose place in the file is after that of the one before.
func (s *splitter[Run]) at(label []byte, place int) (run Run, err error) {
	if s.current != run && string(label) == s.label {
		return s.current, nil
	}
	if s.ended == nil {
		s.paused, s.ended = map[string]Run{}, map[string]bool{}
	} else if s.lastPlaces[s.label] > place {
		s.paused[s.label] = s.current
	} else if s.ended[s.label] = true; !s.ended[string(label)] {
		if err := s.end(s.current, text.String([]byte(s.label)), false); err != nil {
			return run, err
		}
	}
	if s.label = string(label); s.ended[s.label] {
		return run, fmt.Errorf("run %s goes on after another; %w", text.Quote(text.String(label)), errResumes)
	}
	if s.current = s.paused[s.label]; s.current == run {
		s.current = s.begin()
	}
	delete(s.paused, s.label)
	return s.current, nil
}

// finish ends the runs that are left.
func (s *splitter[Run]) finish() error {
	if s.ended == nil {
		return nil
	}
	byEnd := func(a, b string) int { return cmp.Compare(s.lastPlaces[a], s.lastPlaces[b]) }
	for _, label := range slices.SortedFunc(maps.Keys(s.paused), byEnd) {
		if err := s.end(s.paused[label], text.String([]byte(label)), false); err != nil {
			return err
		}
	}
	return s.end(s.current, text.String([]byte(s.label)), true)
}
