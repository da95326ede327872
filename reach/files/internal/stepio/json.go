package stepio

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/jsonstep"
)

// jsonLines is what is kept from one JSON line to the next.
type jsonLines struct {
	seen    bool // so a line that is not JSON is damage, and no header
	scanner jsonstep.Scanner
	object  jsonstep.Object
	step    jsonstep.Step
	timed   bool              // some line has had a time of its own
	settled bool              // a flat object has been read, so time is known
	time    string            // the key of a flat object's time; empty if there is none
	inputs  map[string]string // the names seen so far, so as not to allocate them again
}

func (r *Reader) parseJSON(line []byte) error {
	j := &r.json
	j.scanner = jsonstep.Scanner{Data: line}
	if err := j.object.Read(&j.scanner); err != nil {
		return err
	}
	if j.scanner.Word(","); !j.scanner.AtEnd() {
		return j.scanner.Expected("the end of the line")
	}
	if err := r.takeInputs(); err != nil {
		return err
	}
	if j.object.IsStep() {
		return r.parseSet()
	}
	return r.parseRecord()
}

// takeInputs moves the members of "inputs" out of the object.
func (r *Reader) takeInputs() error {
	const remembered = 1000 // more than a spec has, yet a stream of ever new names stays bounded
	j, kept := &r.json, r.json.object.Members[:0]
	for i := range j.object.Members {
		m := &j.object.Members[i]
		key, isInput := bytes.CutPrefix(m.Key, []byte("inputs."))
		if string(m.Key) == "inputs" {
			return m.Wrong("an object of numbers by name")
		}
		if !isInput {
			kept = append(kept, *m)
			continue
		}
		if r.step.Inputs == nil {
			r.step.Inputs, j.inputs = map[string]float64{}, map[string]string{}
		}
		name, known := j.inputs[string(key)]
		if !known {
			if name = string(key); len(j.inputs) < remembered {
				j.inputs[name] = name
			}
		}
		if _, twice := r.step.Inputs[name]; twice {
			return jsonstep.Duplicate(name)
		}
		x, err := m.Value()
		if err != nil {
			return err
		}
		r.step.Inputs[name] = x
	}
	j.object.Members = kept
	return nil
}

func (r *Reader) parseSet() (err error) {
	s := &r.json.step
	if err := r.json.object.Step(s); err != nil {
		return err
	}
	if err := s.Doubt(); err != nil {
		return err
	}
	if names, dim := r.options.Names, len(s.Set.Vector); names != nil && len(names) != dim {
		return fmt.Errorf("the step has %d dimensions, but --names gives %d names", dim, len(names))
	}
	if r.step.Names, r.step.Guarantee = r.options.Names, s.Guarantee; s.Set.Kind == convex.Point {
		r.step.Point = s.Set.Vector
	} else if r.step.Set, err = s.NewSet(); err != nil {
		return err
	}
	return r.timeOf(s.Time)
}

// timeOf takes the step's time from m, which may be nil.
func (r *Reader) timeOf(m *jsonstep.Member) (err error) {
	if m == nil && r.json.timed {
		return errors.New("the time is missing, though earlier lines had one")
	}
	if m == nil {
		return r.untimed()
	}
	r.step.Time, err = m.Time(&r.clock)
	r.json.timed = r.json.timed || err == nil
	return err
}

func (r *Reader) parseRecord() error {
	j, v := &r.json, &r.values
	key, err := r.timeKey()
	if err != nil {
		return err
	}
	clear(v.slots)
	var time *jsonstep.Member
	next := 0
	for i := range j.object.Members {
		m := &j.object.Members[i]
		if len(m.Key) == 0 {
			continue
		}
		if string(m.Key) == key {
			if time != nil {
				return jsonstep.Duplicate(key)
			}
			time = m
			continue
		}
		k, err := v.slot(m.Key, next)
		if err != nil {
			return err
		}
		if v.slots[k].set {
			return jsonstep.Duplicate(v.names[k])
		}
		x, fault := m.Value()
		v.slots[k], next = slot{x, true, fault}, k+1
	}
	if err := r.assemble(); err != nil {
		return err
	}
	if err := r.timeOf(time); err != nil {
		return err
	}
	if !j.settled && key != "" {
		keys := j.object.Keys()
		r.options.NoticeTime(keys, slices.Index(keys, key))
	}
	j.time, j.settled = key, true
	return nil
}

// timeKey returns the key of a flat object's time, which the first good line settles.
func (r *Reader) timeKey() (string, error) {
	j := &r.json
	if j.settled {
		return j.time, nil
	}
	keys := j.object.Keys()
	if want := r.options.TimeColumn; want != "" && !slices.Contains(keys, want) {
		return "", fmt.Errorf("the time %s is missing", text.Quote(want))
	}
	i, err := r.options.FindTime(keys, len(keys))
	if err != nil || i < 0 {
		return "", err
	}
	return keys[i], nil
}
