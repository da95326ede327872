// Package files reads and writes tubes, traces and samples.
//
// It reads JSON, tube.bin, CSV, NumPy's .npy and .npz, MATLAB's .mat from v4 to
// v7, and Python pickles, which it treats as data and never executes. A file's
// format is told from its content. docs/reference/formats.md describes each.
//
// Nothing is guessed or dropped in silence. What a file leaves open is a
// [reach.OptionError] that names the field of [Options] that settles it.
// Time and memory are linear in the size of the input, and a damaged file
// gives an error. A failed write leaves the old file whole. Every function is
// safe to call from several goroutines.
package files

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"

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
	// samples, which may then differ in length. What follows counts as unknown.
	FirstSteps int

	// RelativeTimes counts the times of each trajectory of samples from its first.
	RelativeTimes bool

	// Gaps is "hold" to have an empty cell, a NaN or a missing key keep the signal's
	// last value. Before its first value, a signal is then unknown.
	Gaps string

	// Repeated says which of several different rows at one time counts: the
	// "first", the "last", or for a trace their "range" as an interval.
	Repeated string

	// Resample, if not 0, puts a trace or runs on an even grid with this step,
	// from their first time on.
	Resample float64

	// Interpolate gives the values on that grid: "hold", the default, or "linear".
	Interpolate string

	// AfterEnd is "hold" to have a run that ends before the longest keep its last state.
	AfterEnd string

	// Angles names signals in radians, which are unwrapped: a jump of 2π is no jump.
	Angles []string

	// Signals, if not nil, names all that the caller will read, so that other
	// signals need not be loaded, and their gaps do not matter. Samples keep the
	// others that are whole, which tell copies of a run from runs that look alike.
	// It is no error if the file lacks some of them.
	Signals []string

	// Notice, if not nil, is told of whatever is left unread or unused. It is
	// called before the function that was given it returns, or for runs during Each.
	Notice func(message string)

	// Warn, if not nil, takes the place of Notice, and gets errors for [reach.Message] to word.
	Warn func(warning error)
}

// ReadTube reads a tube, or a trace as a tube of points. The path may be a
// pipe, or "-" for standard input.
//
// A table's column that holds text or has gaps is no dimension, and is an error
// only where a spec reads it. Columns x_lo and x_hi make x an interval. Dates and
// epoch nanoseconds become seconds from the first row.
func ReadTube(path string, o Options) (*reach.Tube, error) {
	return datafile.ReadTube(datafile.Path(path), datafile.Options(o))
}

// ReadInputs reads a table of inputs that goes with other data, for which o was
// made. It leaves aside the options that describe one file, such as Names and Variable.
// With Gaps, Resample or Interpolate, the inputs have values between their rows too.
func ReadInputs(path string, o Options) (*reach.Tube, error) {
	return datafile.ReadInputs(datafile.Path(path), datafile.Options(o))
}

// ReadInputsFrom is [ReadInputs] for the first size bytes of r.
func ReadInputsFrom(name string, r io.ReaderAt, size int64, o Options) (*reach.Tube, error) {
	return datafile.ReadInputs(datafile.Memory(name, r, size), datafile.Options(o))
}

// Content is what a file turned out to hold: a tube or trace, or else samples.
type Content struct {
	Format  string // as people know it, such as "CSV" or "tube.bin"
	Tube    *reach.Tube
	Samples reach.Samples
	Untimed bool // neither the file nor Dt gives times, so they are 0, 1, 2, …

	Skipped []Skipped // the columns of a trace that are not among its dimensions
}

// Skipped is a column that holds text or lacks some values. It is an error only
// for a spec that reads it there.
type Skipped struct {
	Name   string
	Reason error
}

// Read reads a file of which it is not known what it holds.
func Read(path string, o Options) (*Content, error) {
	c, err := datafile.Read(path, datafile.Options(o))
	if err != nil {
		return nil, err
	}
	content := &Content{Format: c.Format, Tube: c.Tube, Samples: c.Samples, Untimed: c.Untimed}
	if c.Tube != nil {
		for _, s := range tube.Open((*tube.Sealed)(c.Tube)).Skipped {
			content.Skipped = append(content.Skipped, Skipped{s.Name, s.Reason})
		}
	}
	return content, nil
}

// IsData reports whether path holds data, as against a spec or a compiled one.
// It does not open a pipe, which could be read only once.
func IsData(path string) bool { return datafile.IsData(path) }

// DecodeTube is [ReadTube] for a file's content, as go:embed provides it. The
// name serves only for messages, and data is not kept.
func DecodeTube(name string, data []byte, o Options) (*reach.Tube, error) {
	return ReadTubeFrom(name, bytes.NewReader(data), int64(len(data)), o)
}

// ReadTubeFrom is [DecodeTube] for the first size bytes of r.
func ReadTubeFrom(name string, r io.ReaderAt, size int64, o Options) (*reach.Tube, error) {
	return datafile.ReadTube(datafile.Memory(name, r, size), datafile.Options(o))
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
// folder of traces. They are streamed from the file on every pass, so it must
// stay as it is, but nothing needs closing. Only a pipe, a pickle, JSON lists, runs
// whose rows are interleaved and tables of up to 32 MB are held in memory.
func OpenSamples(path string, o Options) (reach.Samples, error) {
	return datafile.OpenSamples(datafile.Path(path), datafile.Options(o))
}

// OpenSamplesFrom is [OpenSamples] for the first size bytes of r, which is read
// on every pass and must stay as it is. The name serves only for messages.
func OpenSamplesFrom(name string, r io.ReaderAt, size int64, o Options) (reach.Samples, error) {
	return datafile.OpenSamples(datafile.Memory(name, r, size), datafile.Options(o))
}

// OpenRuns opens what [OpenSamples] does, but leaves each run on its own clock
// and to its own end, and reads only the signals that are asked for. Nothing
// needs closing. Text from a pipe, or from standard input for "-", is read as
// it comes, as by [StreamRuns].
func OpenRuns(path string, o Options) (reach.Runs, error) {
	return datafile.OpenRuns(datafile.Path(path), datafile.Options(o))
}

// OpenRunsFrom is [OpenRuns] for the first size bytes of r, which is read on
// every pass and must stay as it is. The name serves only for messages.
func OpenRunsFrom(name string, r io.ReaderAt, size int64, o Options) (reach.Runs, error) {
	return datafile.OpenRuns(datafile.Memory(name, r, size), datafile.Options(o))
}

// StreamRuns reads runs as they come: rows of CSV or flat JSON objects, of which
// those of one run are together. A run is over when the next begins. The result
// is live, unless r holds another format, which is first read to its end.
func StreamRuns(name string, r io.Reader, o Options) (reach.Runs, error) {
	return datafile.OpenRuns(datafile.Stream(name, r), datafile.Options(o))
}

// WriteSamples writes s as .npy, .npz or one long CSV, by the extension of path.
// The last two keep the names and times. The path "-" writes CSV to standard output.
func WriteSamples(ctx context.Context, path string, s reach.Samples) error {
	ctx = cmp.Or(ctx, context.Background())
	if s == nil {
		return errors.New("there are no samples to write")
	}
	return datafile.WriteSamples(ctx, path, s)
}
