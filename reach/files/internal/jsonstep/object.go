package jsonstep

import (
	"fmt"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// Object is a JSON object, read before it is known to be a set or a record of
// values. Its memory is used again by the next Read.
type Object struct {
	Members []Member
	numbers []float64
}

// Member is a key and its value. Those of a nested object have dotted keys.
type Member struct {
	Key     []byte
	Form    Form
	Numbers []float64 // of a scalar, Boolean, vector or matrix
	Columns int       // of a matrix
	Raw     []byte    // the value as written; a string's without its quotes
}

// Form is what kind of value a member has.
type Form uint8

// The forms.
const (
	Other   Form = iota // null, or an array that is neither of those below
	Scalar              // a number
	Vector              // an array of numbers
	Matrix              // an array of vectors of one length
	Boolean             // 1 or 0
	String
)

// maxNumbers is room for four times the largest ellipsoid, in 32 MB.
const maxNumbers = 4_000_000

// Read reads the object that comes next in s.
func (o *Object) Read(s *Scanner) error {
	o.Members, o.numbers = o.Members[:0], o.numbers[:0]
	return o.readMembers(s, nil)
}

func (o *Object) readMembers(s *Scanner, prefix []byte) error {
	return s.Object(func(key []byte) error {
		if len(prefix)+len(key) > table.MaxName {
			return table.ErrLongName
		}
		if prefix != nil {
			key = slices.Concat(prefix, []byte("."), key)
		}
		if s.Peek() == '{' {
			return o.readMembers(s, key)
		}
		if len(o.Members) == table.MaxColumns {
			return fmt.Errorf("an object has more keys than the limit of %d", table.MaxColumns)
		}
		o.Members = append(o.Members, Member{Key: key})
		return o.readValue(s, &o.Members[len(o.Members)-1])
	})
}

func (o *Object) readValue(s *Scanner, m *Member) (err error) {
	start, first := s.Pos, len(o.numbers)
	switch s.Peek() {
	case '"':
		m.Form = String
		m.Raw, err = s.String()
		return err
	case '[':
		err = o.readArray(s, m)
	case 't', 'f':
		var truth bool
		truth, err = s.Bool()
		m.Form, o.numbers = Boolean, append(o.numbers, 0)
		if truth {
			o.numbers[first] = 1
		}
	default:
		if x, ok := s.number(); ok {
			m.Form, o.numbers = Scalar, append(o.numbers, x)
		} else {
			err = s.Skip()
		}
	}
	m.Raw, m.Numbers = s.Data[start:s.Pos], o.numbers[first:]
	return err
}

func (o *Object) readArray(s *Scanner, m *Member) error {
	regular, scalars, rows := true, 0, 0
	number := func() error {
		x, ok := s.number()
		if !ok {
			regular = false
			return s.Skip()
		}
		if o.numbers = append(o.numbers, x); len(o.numbers) > maxNumbers {
			return fmt.Errorf("there are more numbers than the limit of %d in one object", maxNumbers)
		}
		return nil
	}
	err := s.Array(func() error {
		if s.Peek() != '[' {
			scalars++
			return number()
		}
		before := len(o.numbers)
		err := s.Array(number)
		regular = regular && (rows == 0 || len(o.numbers)-before == m.Columns)
		rows, m.Columns = rows+1, len(o.numbers)-before
		return err
	})
	switch {
	case regular && rows == 0:
		m.Form = Vector
	case regular && scalars == 0:
		m.Form = Matrix
	}
	return err
}

// Name returns the key, quoted for a message.
func (m *Member) Name() string { return text.Quote(string(m.Key)) }

// Wrong returns the error for a value that should have been what.
func (m *Member) Wrong(what string) error {
	found := text.Quote(text.String(m.Raw))
	if m.Form == String {
		found = "the string " + found
	}
	return fmt.Errorf("%s must be %s, not %s", m.Name(), what, found)
}

// Value returns a finite number, or 1 or 0 for a Boolean.
func (m *Member) Value() (float64, error) {
	if m.Form != Scalar && m.Form != Boolean || m.Numbers[0]-m.Numbers[0] != 0 {
		return 0, m.Wrong("a finite number")
	}
	return m.Numbers[0], nil
}

// IsGap reports whether the value is null or NaN.
func (m *Member) IsGap() bool {
	return m.Form == Other && string(m.Raw) == "null" || m.Form == Scalar && math.IsNaN(m.Numbers[0])
}

// Time reads a number or a date with clock.
func (m *Member) Time(clock *table.Clock) (float64, error) {
	if m.Form != Scalar && m.Form != String {
		return 0, m.Wrong("a number or a date")
	}
	if m.Form == Scalar && m.Numbers[0] > -1e11 && m.Numbers[0] < 1e11 { // no digits to save
		return clock.Number(m.Numbers[0])
	}
	return clock.Time(m.Raw, &table.Dialect{Decimal: '.'})
}

// Keys returns the members' keys.
func (o *Object) Keys() []string {
	keys := make([]string, len(o.Members))
	for i := range keys {
		keys[i] = string(o.Members[i].Key)
	}
	return keys
}
