package tubebin

import (
	"bufio"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"slices"
	"time"
	"unicode/utf8"

	"golang.org/x/sys/cpu"

	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach/files/internal/array"
	"github.com/pacstl/pacstl/reach/files/internal/table"
	"github.com/pacstl/pacstl/reach/files/internal/tubejson"
)

var (
	errDamaged = errors.New("the file is damaged or cut short: its checksum does not match")
	errShort   = errors.New("the file is shorter than its counts say")
)

// Read reads a file of size bytes. The result has yet to be sealed.
func Read(r io.Reader, size int64) (tube.Data, error) {
	const sumSize = 4
	if size < int64(len(Magic))+sumSize {
		return tube.Data{}, errDamaged
	}
	sum := crc32.NewIEEE()
	body := io.TeeReader(io.LimitReader(r, size-sumSize), sum)
	in := decoder{in: bufio.NewReaderSize(body, int(min(size, chunk))), left: size - sumSize}
	d := in.tube()
	if _, newer := errors.AsType[versionError](in.err); newer {
		return d, in.err // its checksum may be of another kind
	}
	// Damage explains any other fault, so the checksum speaks first.
	var stored [sumSize]byte
	if _, err := io.Copy(io.Discard, body); err != nil {
		return d, err
	}
	if _, err := io.ReadFull(r, stored[:]); err != nil || little.Uint32(stored[:]) != sum.Sum32() {
		return d, errDamaged
	}
	if in.err == nil && in.left > 0 {
		return d, fmt.Errorf("there are %d bytes more than its counts say", in.left)
	}
	return d, in.err
}

type versionError uint32

func (v versionError) Error() string {
	return fmt.Sprintf("the file has format version %d, and this pacstl reads versions up to %d: it is from a newer release, or damaged", uint32(v), tubejson.Version)
}

// decoder keeps its first error, and yields zeros from then on.
type decoder struct {
	in   *bufio.Reader
	left int64 // bytes
	err  error
}

func (in *decoder) fail(err error) {
	if in.err == nil {
		in.err = err
	}
}

func (in *decoder) tube() (d tube.Data) {
	if string(in.bytes(len(Magic))) != Magic {
		in.fail(errors.New("it does not start like a tube.bin file"))
	}
	version, flags := in.pair()
	if version < 1 || version > tubejson.Version {
		in.fail(versionError(version))
	}
	allFlags := uint32(hasModes - 1)
	if version > 1 {
		allFlags |= hasModes
	}
	if flags&^allFlags != 0 {
		in.fail(fmt.Errorf("it has unknown flags, %#x", flags&^allFlags))
	}
	steps, dim := in.backed(in.word()), in.word()
	if dim == 0 || dim > table.MaxColumns {
		in.fail(fmt.Errorf("it has %d dimensions; a tube has from 1 to %d", dim, table.MaxColumns))
	}
	if in.err != nil {
		return d
	}
	if flags&hasNames != 0 {
		for range dim {
			d.Names = append(d.Names, in.name())
		}
	}
	d.Times = in.floats(uint64(steps))
	switch flags & (hasColumns | hasModes) {
	case 0:
		d.Sets = in.sets(steps, int(dim))
	case hasColumns:
		for range dim {
			d.Columns = append(d.Columns, in.floats(uint64(steps)))
		}
	case hasModes:
		d.Modes = in.modes(steps, int(dim))
	default:
		in.fail(errors.New("its flags say both that it is a trace and that it has modes"))
	}
	if in.claims(&d, flags); version > 1 {
		in.details(&d)
	}
	return d
}

func (in *decoder) modes(steps, dim int) (modes []tube.Mode) {
	count := in.word()
	if count < 1 || count > tube.MaxModes {
		in.fail(fmt.Errorf("it has %d modes; a tube has from 1 to %d", count, tube.MaxModes))
	}
	for uint64(len(modes)) < count && in.err == nil {
		modes = append(modes, tube.Mode{Sets: in.sets(steps, dim)})
	}
	return modes
}

func (in *decoder) details(d *tube.Data) {
	length := in.word()
	if in.err != nil || length > uint64(min(in.left, math.MaxInt)) {
		in.fail(errShort)
		return
	}
	text := make([]byte, length)
	if _, err := io.ReadFull(in.in, text); err != nil {
		in.fail(errShort)
	}
	in.left -= int64(length)
	in.fail(tubejson.SetDetails(d, text))
}

func (in *decoder) name() string {
	length := in.word()
	if length > table.MaxName {
		in.fail(table.ErrLongName)
		return ""
	}
	name := in.bytes(int(length))
	if !utf8.Valid(name) {
		in.fail(errors.New("a name is not UTF-8"))
	}
	return string(name)
}

// claims reads the parts that follow the sets.
func (in *decoder) claims(d *tube.Data, flags uint32) {
	d.Deterministic = flags&isDeterministic != 0
	if flags&hasGuarantee != 0 {
		d.Guarantee = &tube.Guarantee{Epsilon: in.float(), Beta: in.float(), Misses: in.integer(0), Samples: in.integer(0)}
	}
	if flags&hasStepGuarantees != 0 {
		d.Steps = make([]tube.StepGuarantee, in.backed(2*uint64(len(d.Times)))/2)
		for i := range d.Steps {
			d.Steps[i].Misses = -1
			if epsilon, misses := in.float(), in.integer(-1); epsilon != -1 {
				d.Steps[i] = tube.StepGuarantee{Known: true, Epsilon: epsilon, Misses: misses}
			}
		}
	}
	if flags&hasScores != 0 {
		d.Scores = in.floats(in.word())
	}
	if flags&hasEnd != 0 {
		d.Continuous, d.End = true, in.float()
	}
	if flags&hasOrigin != 0 {
		seconds, nanoseconds := int64(in.word()), in.word()
		d.Origin = time.Unix(seconds, int64(nanoseconds)).UTC()
		if year := d.Origin.Year(); nanoseconds >= 1e9 || year < 0 || year > 9999 {
			in.fail(errors.New("the origin is not a date from the years 0 to 9999"))
		}
	}
	if flags&hasProvenance != 0 {
		d.Provenance = tube.Provenance{Training: in.fingerprints(), Calibration: in.fingerprints()}
	}
	if flags&hasRepeats != 0 && d.Guarantee != nil {
		d.Guarantee.Repeats = in.integer(0)
	}
}

func (in *decoder) fingerprints() (list []uint64) {
	for range in.backed(in.word()) {
		list = append(list, in.word())
	}
	slices.Sort(list)
	return list
}

// backed returns n if the rest of the file can hold n words, and fails otherwise.
func (in *decoder) backed(n uint64) int {
	if in.err != nil || n > uint64(min(in.left, math.MaxInt)/8) {
		in.fail(errShort)
		return 0
	}
	return int(n)
}

// bytes returns the next n bytes, at most a chunk, valid until the next call.
func (in *decoder) bytes(n int) []byte {
	if in.err != nil {
		return nil
	}
	b, err := in.in.Peek(n)
	if err != nil {
		in.fail(errShort)
		return nil
	}
	_, _ = in.in.Discard(n) // cannot fail after Peek
	in.left -= int64(n)
	return b
}

func (in *decoder) word() uint64 {
	if b := in.bytes(8); b != nil {
		return little.Uint64(b)
	}
	return 0
}

func (in *decoder) pair() (first, second uint32) {
	v := in.word()
	return uint32(v), uint32(v >> 32)
}

func (in *decoder) float() float64 { return math.Float64frombits(in.word()) }

func (in *decoder) integer(least int64) int {
	n := int64(in.word())
	if n < least || n > min(math.MaxInt, 1<<53) {
		in.fail(fmt.Errorf("a count of samples or misses is %d", n))
	}
	return int(n)
}

func (in *decoder) floats(n uint64) []float64 {
	values := make([]float64, in.backed(n))
	in.fill(values)
	return values
}

// fill reads straight into values, a piece at a time so that the checksum finds it in the cache.
func (in *decoder) fill(values []float64) {
	for len(values) > 0 && in.err == nil {
		part := values[:min(len(values), chunk/2)]
		b := array.Bytes(part)
		if _, err := io.ReadFull(in.in, b); err != nil {
			in.fail(errShort)
		}
		if cpu.IsBigEndian {
			for i := range part {
				part[i] = math.Float64frombits(little.Uint64(b[8*i:]))
			}
		}
		in.left, values = in.left-int64(len(b)), values[len(part):]
	}
}
