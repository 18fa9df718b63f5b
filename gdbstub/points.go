package gdbstub

import (
	"encoding/hex"
	"strings"
)

// changePoint may be repeated without effect, as the protocol asks, but for the conditions.
func (s *session) changePoint(arguments string, insert bool) string {
	arguments, conditions, _ := strings.Cut(arguments, ";")
	kindText, place, _ := strings.Cut(arguments, ",")
	kind, errKind := parseNumber(kindText)
	if errKind == nil && kind > uint32(AccessWatch) {
		return replyUnsupported
	}
	addr, size, err := parsePair(place)
	point := Point{Kind: PointKind(kind), Addr: addr}
	if point.IsWatch() {
		point.Size = size
	}
	expressions, errConditions := parseConditions(conditions)
	if errKind != nil || err != nil || errConditions != nil || point.IsWatch() && (size == 0 || wraps(addr, size)) {
		return replyMalformed
	}
	switch {
	case insert && !s.points[point]:
		s.points[point] = true
		s.target.Insert(point)
	case !insert && s.points[point]:
		s.removePoint(point)
	}
	if target, ok := s.target.(Conditional); ok && insert && !point.IsWatch() {
		target.SetCondition(point, Condition{Thread: s.command.threadOf(point.Addr), AnyOf: expressions})
	}
	return replyOK
}

// parseConditions reads "Xlength,bytecode" as often as it comes, with or without semicolons between.
func parseConditions(text string) (expressions []Expression, err error) {
	for text != "" {
		lengthText, rest, _ := strings.Cut(text[1:], ",")
		length, err := parseNumber(lengthText)
		if text[0] != 'X' || err != nil || uint64(length) > uint64(len(rest)/2) {
			return nil, errMalformed
		}
		code, err := hex.DecodeString(rest[:2*length])
		if err != nil {
			return nil, errMalformed
		}
		expressions, text = append(expressions, code), strings.TrimPrefix(rest[2*length:], ";")
	}
	return expressions, nil
}

func (s *session) removePoint(point Point) {
	delete(s.points, point)
	s.target.Remove(point)
	s.beforeAccess = s.beforeAccess && point != s.stop.Point
}

func (s *session) removePoints() {
	for point := range s.points {
		s.removePoint(point)
	}
}
