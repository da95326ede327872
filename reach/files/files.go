// Package files reads and writes tubes, traces and samples.
//
// It reads JSON, tube.bin, CSV, NumPy's .npy and .npz, MATLAB's .mat from v5 to
// v7, and Python pickles, which it treats as data and never executes. A file's
// format is told from its content. docs/reference/formats.md describes each.
//
// Nothing is guessed or dropped in silence. What a file leaves open is an error
// that names the pacstl flag that settles it, which is a field of [Options]
// here. Time and memory are linear in the size of the input, and a damaged file
// gives an error. A failed write leaves the old file whole. Every function is
// safe to call from several goroutines.
package files

import (
	"context"
	"errors"
	"slices"

	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files/internal/datafile"
)

// Options fills in what a file lacks and settles what it leaves open. The zero
// value suits a file with names and times of its own.
type Options struct {
	// Names names the dimensions of a file that has no names. For a table with
	// no header, it may name every column, the time and the run too. A file's
	// own names win, with a notice.
	Names []string

	// Dt puts step i of a file that has no times at i·Dt. A file's own times
	// win, with a notice.
	Dt float64

	// TimeColumn is the column or the array that holds the times, if its name
	// does not show it. A column may be given by its number, from "1".
	TimeColumn string

	// TimeUnit says that the file's times are in "s", "ms", "us" or "ns", and
	// has them turned into seconds. If it is empty, numbers stay as they are.
	TimeUnit string

	// Decimal is a table's decimal mark, '.' or ',', where its cells do not show it.
	Decimal rune

	// Variable is the array to read from a file that has several.
	Variable string

	// Axes names an array's axes in order, from "trajectory", "step", "point"
	// and "state". That is also the order that is expected without it.
	Axes []string

	// RunColumn is the column that tells the runs of a table of samples apart,
	// if its name does not show it.
	RunColumn string

	// Columns chooses the states of samples, by name or by number. Without it,
	// they are all the columns that hold numbers.
	Columns []string

	// FirstSteps, if not 0, keeps only so many steps of every trajectory of
	// samples, which may then differ in length.
	FirstSteps int

	// RelativeTimes counts the times of each trajectory of samples from its first.
	RelativeTimes bool

	// Notice, if not nil, is told of whatever is left unread or unused. It is
	// called before the function that was given it returns.
	Notice func(message string)
}

// ReadTube reads a tube, or a trace as a tube of points. The path may be a
// pipe, or "-" for standard input.
//
// A table's column that holds text or has gaps is left out, and is an error only
// for a spec that uses it. Columns x_lo and x_hi make x an interval. Dates and
// epoch nanoseconds become seconds from the first row.
func ReadTube(path string, o Options) (*reach.Tube, error) {
	sealed, err := datafile.ReadTube(path, datafile.Options(o))
	return (*reach.Tube)(sealed), err
}

// DecodeTube is [ReadTube] for a file's content, as go:embed provides it. The
// name serves only for messages, and data is not kept.
func DecodeTube(name string, data []byte, o Options) (*reach.Tube, error) {
	sealed, err := datafile.DecodeTube(name, data, datafile.Options(o))
	return (*reach.Tube)(sealed), err
}

// WriteTube writes t as JSON if path ends in .json, as CSV if it ends in .csv,
// and otherwise as tube.bin. It refuses a format that would lose anything: CSV
// holds only points and boxes, with no guarantee. The path "-" writes JSON to
// standard output.
func WriteTube(path string, t *reach.Tube) error {
	if t == nil || len(tube.Open((*tube.Sealed)(t)).Times) == 0 {
		return errors.New("there is no tube to write")
	}
	return datafile.WriteTube(path, tube.Open((*tube.Sealed)(t)))
}

// OpenSamples opens trajectories: an array, a table with a run column, or a
// folder of tables. They are streamed from the file on every pass, so it must
// stay as it is, but nothing needs closing. Only a pipe, a pickle and runs
// whose rows are interleaved are held in memory.
func OpenSamples(path string, o Options) (reach.Samples, error) {
	s, err := datafile.OpenSamples(path, datafile.Options(o))
	if err != nil {
		return nil, err
	}
	return samples{s}, nil
}

// WriteSamples writes s as .npy, .npz or one long CSV, by the extension of path.
// The last two keep the names and times. The path "-" writes CSV to standard output.
func WriteSamples(ctx context.Context, path string, s reach.Samples) error {
	if s == nil {
		return errors.New("there are no samples to write")
	}
	return datafile.WriteSamples(ctx, path, &datafile.Samples{Layout: datafile.Layout(s.Layout()), Each: s.Each})
}

type samples struct{ file *datafile.Samples }

func (s samples) Layout() reach.Layout {
	l := reach.Layout(s.file.Layout)
	l.Names, l.Times = slices.Clone(l.Names), slices.Clone(l.Times)
	return l
}

func (s samples) Each(ctx context.Context, visit func(trajectory []float64) error) error {
	return s.file.Each(ctx, visit)
}
