package tubejson

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach/files/internal/jsonstep"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// Write writes all of d but what Seal works out, and Skipped: one step a line,
// and the long lists last, so that the top of the file is easy to read.
func Write(w io.Writer, d *tube.Data) error {
	details, err := Details(d)
	if err != nil {
		return err
	}
	if len(details) > maxDetails {
		return errors.New("the tube's prediction is too large for JSON; save it as tube.bin")
	}
	b := append(appendHead(nil, d, VersionFor(details)), ` "steps": `...)
	if d.Modes == nil {
		b, err = writeSteps(w, b, d, d.Sets, d.Steps)
	}
	guarantees, separator := d.Steps, "["
	for _, mode := range d.Modes {
		if b, err = writeSteps(w, append(b, separator...), d, mode.Sets, guarantees); err != nil {
			return err
		}
		guarantees, separator = nil, ", " // they are the union's, and stand once
	}
	if d.Modes != nil {
		b = append(b, ']')
	}
	if err == nil {
		_, err = w.Write(appendTail(b, d, details))
	}
	return err
}

// writeSteps writes b and a list of steps, and returns what is left to write.
func writeSteps(w io.Writer, b []byte, d *tube.Data, sets []convex.Set, guarantees []tube.StepGuarantee) ([]byte, error) {
	b = append(b, '[')
	point := make([]float64, len(d.Columns))
	for i, t := range d.Times {
		set := convex.Description{Kind: convex.Point, Vector: point}
		if sets != nil {
			set = sets[i].Description()
		}
		for j, column := range d.Columns {
			point[j] = column[i]
		}
		var guarantee tube.StepGuarantee
		if guarantees != nil {
			guarantee = guarantees[i]
		}
		if _, err := w.Write(jsonstep.Append(append(b, "\n  "...), t, set, guarantee)); err != nil {
			return nil, err
		}
		b = append(b[:0], ',')
	}
	return append(b[:0], "\n ]"...), nil
}

func appendHead(b []byte, d *tube.Data, version int) []byte {
	b = fmt.Appendf(b, "{\"version\": %d,\n", version)
	if d.Names != nil {
		b = append(appendList(append(b, ` "names": `...), d.Names, appendString), ",\n"...)
	}
	if g := d.Guarantee; g != nil {
		b = table.AppendNumber(append(b, ` "guarantee": {"epsilon": `...), g.Epsilon)
		b = table.AppendNumber(append(b, `, "beta": `...), g.Beta)
		if g.Samples > 0 {
			b = fmt.Appendf(b, `, "misses": %d, "samples": %d`, g.Misses, g.Samples)
		}
		if g.Repeats > 0 {
			b = fmt.Appendf(b, `, "repeats": %d`, g.Repeats)
		}
		b = append(b, "},\n"...)
	}
	if d.Deterministic {
		b = append(b, " \"deterministic\": true,\n"...)
	}
	if d.Continuous {
		b = append(table.AppendNumber(append(b, ` "continuous": {"end": `...), d.End), "},\n"...)
	}
	if !d.Origin.IsZero() {
		b = fmt.Appendf(b, " \"origin\": %q,\n", d.Origin.UTC().Format(time.RFC3339Nano))
	}
	return b
}

func appendTail(b []byte, d *tube.Data, details []byte) []byte {
	if d.Scores != nil {
		b = appendList(append(b, ",\n \"scores\": "...), d.Scores, appendNumber)
	}
	if p := d.Provenance; len(p.Training)+len(p.Calibration) > 0 {
		b = appendList(append(b, ",\n \"provenance\": {\"training\": "...), p.Training, appendFingerprint)
		b = append(appendList(append(b, `, "calibration": `...), p.Calibration, appendFingerprint), '}')
	}
	if details != nil {
		b = append(append(b, ",\n \"details\": "...), details...)
	}
	return append(b, "}\n"...)
}

func appendList[T string | float64 | uint64](b []byte, list []T, item func([]byte, T) []byte) []byte {
	b = append(b, '[')
	for i, x := range list {
		if i > 0 {
			b = append(b, ", "...)
		}
		b = item(b, x)
	}
	return append(b, ']')
}

func appendString(b []byte, s string) []byte {
	quoted, _ := json.Marshal(s) // a string always encodes
	return append(b, quoted...)
}

func appendNumber(b []byte, x float64) []byte {
	switch {
	case math.IsInf(x, 1):
		return append(b, `"inf"`...)
	case math.IsInf(x, -1):
		return append(b, `"-inf"`...)
	}
	return table.AppendNumber(b, x)
}

// appendFingerprint writes a string, since most JSON readers round big integers.
func appendFingerprint(b []byte, f uint64) []byte { return fmt.Appendf(b, `"%016x"`, f) }
