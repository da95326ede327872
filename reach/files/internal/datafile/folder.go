package datafile

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/internal/text"
)

// folderRuns reads each file of a folder as a run, or as several if it is a table with a run column.
type folderRuns []runReader

// runExtensions are the kinds of file that may be runs. A folder's are all those
// of the first kind that it has, since a .txt beside CSV files is likelier a note.
var runExtensions = [][]string{{".csv", ".tsv"}, {".mat"}, {".npz"}, {".npy"}, {".pkl"}, {".json", ".jsonl"}, {".txt", ".dat"}}

func (s *source) folderRuns(o Options) (runReader, error) {
	names, err := runsIn(s.name, o.About(s.name))
	if err != nil {
		return nil, s.fault(err)
	}
	var runs folderRuns
	for _, name := range names {
		file, err := openSource(filepath.Join(s.name, name))
		if err == nil && file.file == nil {
			err = errors.New("it is not a plain file")
		}
		if file.close(); err != nil {
			return nil, file.fault(err)
		}
		if file.inFolder = true; file.format == Table {
			runs = append(runs, &tableRuns{source: file})
		} else {
			runs, s.format = append(runs, oneRun{file}), otherFolder
		}
	}
	return runs, nil
}

// runsIn lists a folder's runs by name.
func runsIn(folder string, o Options) ([]string, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	entries = slices.DeleteFunc(entries, func(e os.DirEntry) bool { return strings.HasPrefix(e.Name(), ".") })
	var runs, others []string
	for kind, extensions := range runExtensions {
		var these, rest []string
		for _, entry := range entries {
			if name := entry.Name(); !entry.IsDir() && slices.Contains(extensions, extensionOf(name)) {
				these = append(these, name)
			} else {
				rest = append(rest, name)
			}
		}
		// Text files are the runs, and not notes, unless the other kind outnumbers them.
		if these != nil && (runs == nil || kind == len(runExtensions)-1 && len(these) >= len(runs)) {
			if runs, others = these, rest; kind == 0 {
				break
			}
		}
	}
	if runs == nil {
		return nil, errors.New("there are no .csv files in the folder, and no .mat, .npz, .npy, .pkl or .json files")
	}
	if others != nil {
		o.noticef("not read: %s", text.List(others))
	}
	return runs, nil
}

func (f folderRuns) each(o Options, visit func(*log) error) error {
	for i, file := range f {
		err := file.each(o, func(l *log) error {
			l.progress = (float64(i) + cmp.Or(l.progress, 1)) / float64(len(f))
			return visit(l)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// oneRun is a file that holds a trace.
type oneRun struct{ source *source }

func (r oneRun) each(o Options, visit func(*log) error) error {
	s, err := r.source.reopen()
	if err != nil {
		return r.source.fault(err)
	}
	defer s.close()
	o = o.About(s.name)
	l, _, err := s.read(&o, true)
	if err == nil && l == nil {
		err = errors.New("it holds a tube of sets, not a run")
	}
	if err == nil {
		err = l.choose(&o)
	}
	if err != nil {
		return s.fault(err)
	}
	return visit(l)
}
