package datafile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/pacstl/pacstl/internal/atomicfile"
	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach/files/internal/table"
	"github.com/pacstl/pacstl/reach/files/internal/tubebin"
	"github.com/pacstl/pacstl/reach/files/internal/tubejson"
)

// WriteTube writes d in the format of path's extension, or as JSON to standard output for "-".
func WriteTube(path string, d *tube.Data) error {
	if d.Dim() == 0 { // each signal of a log has gaps
		return d.Skipped[0].Reason
	}
	write := tubebin.Write
	switch extension := extensionOf(path); {
	case extension == ".json" || path == "-":
		write = tubejson.Write
	case extension == ".csv":
		if err := fitsTable(d); err != nil {
			return cannotWrite(path, fmt.Errorf("CSV cannot hold %w; write .json or .bin", err))
		}
		write = writeTrace
	case slices.Contains([]string{".npy", ".npz", ".mat", ".pkl", ".pickle", ".tsv", ".txt", ".xls", ".xlsx", ".h5", ".hdf5", ".parquet", ".yaml", ".stl", ".stlc"}, extension):
		return cannotWrite(path, fmt.Errorf("a tube is not written as %s; write .bin, .json or .csv", extension))
	}
	if slices.ContainsFunc(d.Names, func(name string) bool { return len(name) > table.MaxName }) {
		return cannotWrite(path, table.ErrLongName)
	}
	if i := slices.IndexFunc(d.Names, func(name string) bool { return !utf8.ValidString(name) }); i >= 0 {
		return cannotWrite(path, fmt.Errorf("the name %s is not UTF-8", text.Quote(d.Names[i])))
	}
	if d.Dim() > table.MaxColumns {
		return cannotWrite(path, fmt.Errorf("a file holds at most %d dimensions", table.MaxColumns))
	}
	return writeFile(path, func(w io.Writer) error { return write(w, d) })
}

func extensionOf(path string) string { return strings.ToLower(filepath.Ext(path)) }

func cannotWrite(path string, err error) error {
	return fmt.Errorf("cannot write %s: %w", text.Printable(path), err)
}

func writeFile(path string, write func(io.Writer) error) error {
	if path != "-" {
		return atomicfile.Write(path, write)
	}
	w := bufio.NewWriterSize(os.Stdout, 64<<10)
	if err := write(w); err != nil {
		return err
	}
	return w.Flush()
}

// fitsTable returns what a CSV file of d would lose, if anything.
func fitsTable(d *tube.Data) error {
	for _, set := range d.Sets {
		if kind := set.Description().Kind; kind != convex.Point && kind != convex.Box {
			return errors.New("sets other than points and boxes")
		}
	}
	switch {
	case d.Modes != nil:
		return errors.New("modes, or a tube that waits for an observation")
	case d.Derived != nil || d.AnglesInferred || d.Observed > 0:
		return errors.New("what the tube was fitted for or has observed")
	case d.Preparation.Cut:
		return errors.New("that the runs went on after the last step")
	case d.Guarantee != nil || d.Deterministic || d.Steps != nil || d.Scores != nil:
		return errors.New("the tube's guarantee")
	case len(d.Provenance.Training)+len(d.Provenance.Calibration) > 0:
		return errors.New("the record of the tube's training trajectories")
	case d.Continuous:
		return errors.New("that the tube is continuous")
	}
	if last := d.Times[len(d.Times)-1]; last >= table.EpochNanoseconds {
		return fmt.Errorf("the time %v, which would be read as nanoseconds since 1970", last)
	}
	if !d.Origin.IsZero() {
		var clock table.Clock
		for _, t := range d.Times {
			if back, _ := clock.Date(dateOf(d, t)); back != t {
				return fmt.Errorf("the time %v as a date", t)
			}
		}
	}
	header := traceHeader(d)
	signals, _ := table.Signals(header[1:])
	if len(signals) != d.Dim() {
		return errors.New("names that would be read as the bounds of an interval, or bounds that would not")
	}
	return fitsHeader(header)
}

// fitsHeader returns an error unless reading a table back gives its header.
func fitsHeader(header []string) error {
	lines := [][]byte{appendHeader(nil, header), []byte("0" + strings.Repeat(",0.5", len(header)-1))}
	lines[0] = lines[0][:len(lines[0])-1]
	odd := func(name string) bool { return strings.ContainsAny(name, "\r\n") || table.IsIndex(1, name) }
	if checkNames("", header) != nil || slices.ContainsFunc(header, odd) || text.IsBinary(lines[0]) ||
		!slices.Equal(table.Detect(lines, 0).Names, header) {
		return fmt.Errorf("the header %s so that it reads back the same", text.List(header))
	}
	return nil
}

func dateOf(d *tube.Data, t float64) time.Time {
	return d.Origin.Add(time.Duration(math.Round(t * 1e9))).UTC()
}

// namesOf returns names, or those that a spec knows unnamed dimensions by.
func namesOf(names []string, dim int) []string {
	for j := len(names); j < dim; j++ {
		names = append(names, "x"+strconv.Itoa(j))
	}
	return names
}

// isWide reports for each dimension whether some box has width in it.
func isWide(d *tube.Data) []bool {
	wide := make([]bool, d.Dim())
	for _, set := range d.Sets {
		box := set.Description()
		for j, upper := range box.Matrix {
			wide[j] = wide[j] || upper != box.Vector[j]
		}
	}
	return wide
}

// timeName returns a name for times that states their unit, unless that is seconds.
func timeName(unit string) string {
	switch unit {
	case "", "s":
		return "t"
	case "min", "h":
		return "t (" + unit + ")"
	}
	return "t_" + unit
}

func traceHeader(d *tube.Data) []string {
	header, wide := []string{timeName(d.TimeUnit)}, isWide(d)
	for j, name := range namesOf(d.Names, d.Dim()) {
		if wide[j] {
			header = append(header, name+"_lo", name+"_hi")
		} else {
			header = append(header, name)
		}
	}
	return header
}

func appendHeader(b []byte, header []string) []byte {
	for _, name := range header {
		b = append(table.AppendName(b, name), ',')
	}
	b[len(b)-1] = '\n'
	return b
}

func writeTrace(w io.Writer, d *tube.Data) error {
	b, wide := appendHeader(nil, traceHeader(d)), isWide(d)
	for i, t := range d.Times {
		if d.Origin.IsZero() {
			b = table.AppendNumber(b, t)
		} else {
			b = dateOf(d, t).AppendFormat(b, time.RFC3339Nano)
		}
		for _, column := range d.Columns {
			b = table.AppendNumber(append(b, ','), column[i])
		}
		if d.Sets != nil {
			b = appendBox(b, d.Sets[i].Description(), wide)
		}
		if _, err := w.Write(append(b, '\n')); err != nil {
			return err
		}
		b = b[:0]
	}
	return nil
}

func appendBox(b []byte, box convex.Description, wide []bool) []byte {
	if box.Kind == convex.Point {
		box.Matrix = box.Vector
	}
	for j, lower := range box.Vector {
		if b = table.AppendNumber(append(b, ','), lower); wide[j] {
			b = table.AppendNumber(append(b, ','), box.Matrix[j])
		}
	}
	return b
}
