package datafile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach"
)

// tableRuns streams the trajectories of a long table or a folder of tables. A
// survey reads everything once, to find the layout and any fault. Each then
// holds only the runs that have begun and not ended: one, unless the rows of
// several are interleaved.
type tableRuns struct {
	options Options
	tables  []*source
	folder  bool
	layout  reach.Layout
	keys    []string // what sheet.name calls the columns of the state
}

func (s *source) tableSamples(o Options) (reach.Samples, error) {
	r := &tableRuns{options: o, folder: s.format == Folder}
	survey := newSurvey(r)
	if !r.folder {
		r.tables = []*source{s}
		if err := survey.read(s); err != nil {
			return nil, s.fault(err)
		}
	} else if err := r.surveyFolder(s, survey); err != nil {
		return nil, err
	}
	if err := survey.finish(o.About(s.name)); err != nil {
		return nil, s.fault(err)
	}
	r.options.Notice, r.options.Warn = nil, nil // all has been said
	return &samples{r.layout, r.each}, nil
}

func (r *tableRuns) surveyFolder(folder *source, survey *survey) error {
	names, err := tablesIn(folder.name, r.options.About(folder.name))
	if err != nil {
		return folder.fault(err)
	}
	for _, name := range names {
		s, err := openSource(filepath.Join(folder.name, name))
		if err == nil && (s.format != Table || s.file == nil) {
			err = errors.New("it is not a CSV file")
		}
		if err == nil {
			err = survey.read(s)
		}
		if s.close(); err != nil {
			return s.fault(err)
		}
		r.tables = append(r.tables, s)
	}
	return nil
}

// tablesIn lists a folder's tables by name. A .txt file beside CSV files is
// likelier a note than a run.
func tablesIn(folder string, o Options) ([]string, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	for _, extensions := range [][]string{{".csv", ".tsv"}, {".txt", ".dat"}} {
		var tables, others []string
		for _, entry := range entries {
			switch name := entry.Name(); {
			case strings.HasPrefix(name, "."):
			case !entry.IsDir() && slices.Contains(extensions, strings.ToLower(filepath.Ext(name))):
				tables = append(tables, name)
			default:
				others = append(others, name)
			}
		}
		if tables != nil {
			if others != nil {
				o.noticef("not read: %s", text.List(others))
			}
			return tables, nil
		}
	}
	return nil, errors.New("there are no .csv files in the folder")
}

// openRuns opens one table of samples, and returns its columns that could be states.
func (r *tableRuns) openRuns(s *source, o Options) (t *sheet, states []int, err error) {
	if t, err = openSheet(s.reader(), o); err != nil {
		return nil, nil, err
	}
	if t.run >= 0 && o.RunColumn == "" && (slices.Contains(o.Columns, t.name(t.run)) || r.folder && !isSureRun(t.name(t.run))) {
		t.run = -1
	}
	t.point = slices.IndexFunc(t.names, func(name string) bool { return isPointName(name) && !slices.Contains(o.Columns, name) })
	switch {
	case t.run < 0 && !r.folder:
		return nil, nil, option.Errorf("no column tells the runs apart; name it with %v, or give a folder with a file for each run", optRunColumn)
	case t.time < 0 && o.Dt == 0:
		return nil, nil, t.noTimes()
	}
	for j := range t.Width {
		if j != t.time && j != t.run && j != t.point && !t.isIndex(j) && (j > 0 || t.name(j) != "index") { // reset_index() adds that
			states = append(states, j)
		}
	}
	if err := t.nameColumns(states, o); err != nil || len(o.Columns) == 0 {
		return t, states, err
	}
	states = states[:0]
	for _, want := range o.Columns {
		j, err := findColumn(optColumns, want, t.names, t.Width)
		if err != nil {
			return nil, nil, err
		}
		states = append(states, j)
	}
	return t, states, nil
}

func isPointName(name string) bool { return plainName(name) == "point" || plainName(name) == "corner" }

// label returns the current row's run.
func (t *sheet) label() ([]byte, error) {
	if t.run < 0 {
		return nil, nil
	}
	cell := t.Cell(t.run)
	if len(cell) == 0 {
		return nil, fmt.Errorf("column %s has a gap, so the row belongs to no run", text.Quote(t.name(t.run)))
	}
	return cell, nil
}

func (r *tableRuns) each(ctx context.Context, visit func([]float64) error) error {
	count := 0
	var stopped error // the caller's own, which goes back as it is
	for _, s := range r.tables {
		err := r.eachIn(s, func(trajectory []float64) error {
			if count++; count > r.layout.Count {
				return errChanged
			}
			if stopped = ctx.Err(); stopped == nil {
				stopped = visit(trajectory)
			}
			return stopped
		})
		if stopped != nil {
			return stopped
		}
		if err != nil {
			return s.fault(err)
		}
	}
	if count != r.layout.Count {
		return r.tables[0].fault(errChanged)
	}
	return nil
}

func (r *tableRuns) eachIn(s *source, visit func([]float64) error) error {
	s, err := s.reopen()
	if err != nil {
		return err
	}
	defer s.close()
	t, states, err := r.openRuns(s, r.options.About(s.name))
	if err != nil {
		return err
	}
	index := make(map[string]int, len(states))
	for _, j := range states {
		index[t.name(j)] = j
	}
	states = states[:0]
	for _, key := range r.keys {
		states = append(states, index[key])
	}
	return r.stream(t, states, visit)
}

func (r *tableRuns) stream(t *sheet, states []int, visit func([]float64) error) error {
	type run struct {
		values []float64
		done   bool // any more rows are beyond FirstSteps
	}
	size := len(r.layout.Times) * r.layout.Points * r.layout.Dim
	runs := map[string]*run{}
	var spare []float64
	for {
		if err := t.next(); err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		label, err := t.label()
		if err != nil {
			return err
		}
		current := runs[string(label)]
		if current == nil {
			current, spare = &run{values: spare[:0]}, nil
			runs[string(label)] = current
		}
		if current.done {
			continue
		}
		for _, j := range states {
			if current.values = append(current.values, t.Values[j]); math.IsNaN(t.Values[j]) {
				return errChanged
			}
		}
		if len(current.values) == size {
			spare, *current = current.values, run{done: true}
			if err := visit(spare); err != nil {
				return err
			}
		}
	}
}
