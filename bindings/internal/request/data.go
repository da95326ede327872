package request

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
)

// data is a path, or what Python holds in the form of a file, so that package files
// reads both alike. Each int is the number of a buffer.
type data struct {
	Name    string // for messages
	Path    *int
	Parts   []int    // of a file's content
	Columns []column // of a table

	RunColumn string // of a table that was made from a list of runs
}

type column struct {
	Name   string
	Values int
	Labels []string // if not nil, the values count these texts
}

// A source is a file's name, and its content unless it is on disk.
type source struct {
	name    string
	content *io.SectionReader
}

func (r *Request) open(d *data) (s source, err error) {
	switch {
	case d == nil:
		return s, errNoData
	case d.Path != nil:
		path, err := r.Buffers.bytes(*d.Path)
		return source{name: string(path)}, err
	case d.Columns != nil:
		table, err := r.csv(d.Columns)
		return source{d.Name, io.NewSectionReader(bytes.NewReader(table), 0, int64(len(table)))}, err
	}
	s.name = d.Name
	s.content, err = r.Buffers.join(d.Parts)
	return s, err
}

// csv writes a table with every digit. NaN is an empty cell.
func (r *Request) csv(columns []column) (table []byte, err error) {
	quoted := func(text string) string { return `"` + strings.ReplaceAll(text, `"`, `""`) + `"` }
	values, header := make([][]float64, len(columns)), make([]string, len(columns))
	rows := 0
	for j, c := range columns {
		if values[j], err = r.Buffers.numbers(c.Values); err != nil {
			return nil, err
		}
		if j > 0 && len(values[j]) != rows {
			return nil, fmt.Errorf("%q has %d values, but %q has %d", c.Name, len(values[j]), columns[0].Name, rows)
		}
		rows, header[j] = len(values[j]), quoted(c.Name)
	}
	table = append([]byte(strings.Join(header, ",")), '\n')
	for i := range rows {
		for j, c := range columns {
			if j > 0 {
				table = append(table, ',')
			}
			switch x := values[j][i]; {
			case math.IsNaN(x) && len(columns) == 1:
				table = append(table, "nan"...) // an empty line would be skipped
			case math.IsNaN(x):
			case c.Labels != nil:
				table = append(table, quoted(c.Labels[int(x)])...)
			default:
				table = strconv.AppendFloat(table, x, 'g', -1, 64)
			}
		}
		table = append(table, '\n')
	}
	return table, nil
}

// read opens data with the first function if it is on disk, and else with the second.
func read[T any](r *Request, d *data, o files.Options,
	onDisk func(string, files.Options) (T, error),
	inMemory func(string, io.ReaderAt, int64, files.Options) (T, error),
) (result T, err error) {
	s, err := r.open(d)
	switch {
	case err != nil:
		return result, err
	case s.content == nil:
		return onDisk(s.name, o)
	}
	o.RunColumn = cmp.Or(d.RunColumn, o.RunColumn)
	return inMemory(s.name, s.content, s.content.Size(), o)
}

func (r *Request) readTube(d *data, o files.Options) (*reach.Tube, error) {
	return read(r, d, o, files.ReadTube, files.ReadTubeFrom)
}
