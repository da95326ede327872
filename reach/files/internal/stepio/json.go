package stepio

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach"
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
	present []bool            // by slot: the line has its key
	lastSet []byte            // the last line, if it was a step with a time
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
		return r.parseSet(line)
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
		if j.inputs == nil {
			j.inputs = map[string]string{}
		}
		name, known := j.inputs[string(key)]
		if !known {
			if name = string(key); len(j.inputs) < remembered {
				j.inputs[name] = name
			}
		}
		if _, twice := r.inputs[name]; twice {
			return jsonstep.Duplicate(name)
		}
		x, err := m.Value()
		if err != nil {
			return err
		}
		r.inputs[name] = x
	}
	j.object.Members = kept
	return nil
}

func (r *Reader) parseSet(line []byte) (err error) {
	j, names := &r.json, r.options.Names
	s := &j.step
	if err := j.object.Step(s); err != nil {
		return err
	}
	if err := s.Doubt(); err != nil {
		return err
	}
	if dim := len(s.Set.Vector); names != nil && len(names) != dim {
		return option.Errorf("the step has %d dimensions, but %v gives %d names", dim, optNames, len(names))
	}
	var set convex.Set
	if s.Set.Kind != convex.Point {
		if set, err = s.NewSet(); err != nil {
			return err
		}
	}
	t, err := r.timeOf(s.Time)
	switch {
	case err != nil:
		return err
	case r.prepares:
		return r.setAsRow(t, s.Set)
	case s.Time != nil && bytes.Equal(line, j.lastSet): // logged twice
		return errNoStep
	}
	j.lastSet = append(j.lastSet[:0], line...)
	step := r.start(t)
	if step.Names = names; set == nil {
		step.Point = s.Set.Vector
	} else {
		step.Set = reach.Set(convex.Seal(set))
	}
	return nil
}

// setAsRow hands on a point or a box.
func (r *Reader) setAsRow(t float64, d convex.Description) error {
	v, upper := &r.values, d.Vector
	if d.Kind == convex.Box {
		upper = d.Matrix
	} else if d.Kind != convex.Point {
		return option.Errorf("%v, %v, %v and %v apply to points and intervals, and this step is neither",
			option.Named("Gaps"), option.Named("Repeated"), option.Named("Resample"), option.Named("Angles"))
	}
	if r.options.Names == nil {
		if err := v.number(len(upper)); err != nil {
			return err
		}
	}
	v.empty()
	for i, lower := range d.Vector {
		k, err := i, error(nil)
		if r.options.Names != nil {
			if k, err = v.slot([]byte(r.options.Names[i]), i); err != nil {
				return err
			}
		}
		v.slots[k].put(lower, upper[i])
	}
	return r.row(t)
}

// timeOf returns the step's time from m, which may be nil.
func (r *Reader) timeOf(m *jsonstep.Member) (float64, error) {
	if m == nil && r.json.timed {
		return 0, errors.New("the time is missing, though earlier lines had one")
	}
	if m == nil {
		return r.untimed()
	}
	t, err := r.timed(m.Time(&r.clock))
	r.json.timed = r.json.timed || err == nil
	return t, err
}

func (r *Reader) parseRecord() error {
	j, v := &r.json, &r.values
	key, err := r.timeKey()
	if err != nil {
		return err
	}
	if v.unnamed {
		return errors.New("the values have names, though those of earlier lines had none")
	}
	v.empty()
	j.lastSet, j.present = j.lastSet[:0], j.present[:0]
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
		for len(j.present) <= k {
			j.present = append(j.present, false)
		}
		if j.present[k] {
			return jsonstep.Duplicate(v.names[k])
		}
		if j.present[k], next = true, k+1; v.slots[k].wanted && !m.IsGap() {
			if x, fault := m.Value(); fault == nil {
				v.slots[k].put(x, x)
			} else {
				v.slots[k].fault = fault
			}
		}
	}
	if !j.settled && key != "" {
		r.clock.Stated = r.options.ClockFor(key).Stated
	}
	t, err := r.timeOf(time)
	if err != nil {
		return err
	}
	if err := r.addRow(t); err != nil {
		return err
	}
	if !j.settled && key != "" {
		keys := j.object.Keys()
		r.options.NoticeTime(keys, slices.Index(keys, key))
	}
	j.time, j.settled = key, true
	return errRow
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
