/* The zoo's `abd` for SPIN: 3 processes, 2 calls and R restarts, at most 2. The network is a set that
 * only grows, which is the smallest model of any loss, duplication and reordering. To keep it smaller
 * still, the answers to a round go when it is over, no call is refused, and no crash falls within a
 * step. A value is 2 * (version - 1) + the number of its call, or 0. */
#define N 3
#define ME _pid
#define BIT(i) (1 << (i))
#define IDLE 0
#define QUERY 1
#define STORE 2
#define RECOVERY 3
#define ROUNDS 6
#define ANSWERS 10

byte value[N], vector[N * N], phase[N], round[N], newest[N], quorum[N], heard_of[N * N], call[N];
#define VECTOR(p) vector[ME * N + (p)]
#define HEARD_OF(p) heard_of[ME * N + (p)]

byte sent[N];
byte requests[N * ROUNDS];     /* by sender, in order: 64 * incarnation + 8 * round + value */
byte answers[N * N * ANSWERS]; /* by recipient and sender, sorted: 1 + 27 * value + the vector in base 3 */

byte calls, restarts;
bool writes[3], returned[3], must_see_first;
hidden byte i, k, code, told[N];

inline end_round() {
  quorum[ME] = 0;
  for (i : 0 .. N - 1) { HEARD_OF(i) = 0 }
  for (i : 0 .. N * ANSWERS - 1) { answers[ME * N * ANSWERS + i] = 0 }
}

inline begin(kind, with) {
  newest[ME] = with; phase[ME] = kind; round[ME]++; end_round();
  requests[ME * ROUNDS + sent[ME]] = 64 * VECTOR(ME) + 8 * round[ME] + newest[ME]; sent[ME]++
}

inline answer(to) {
  code = 1 + 27 * value[ME] + 9 * VECTOR(0) + 3 * VECTOR(1) + VECTOR(2);
  i = (to * N + ME) * ANSWERS;
  do
  :: code == 0 || answers[i] == code -> break
  :: else ->
     if :: answers[i] < code -> k = answers[i]; answers[i] = code; code = k :: else fi;
     i++; assert(code == 0 || i % ANSWERS != 0)
  od;
  skip
}

inline conclude() {
  if
  :: phase[ME] == QUERY ->
     code = (writes[call[ME]] -> (newest[ME] + 1) / 2 * 2 + call[ME] : newest[ME]); begin(STORE, code)
  :: else ->
     if
     :: phase[ME] == RECOVERY ->
        if :: newest[ME] > value[ME] -> value[ME] = newest[ME] :: else fi;
        for (i : 0 .. N - 1) { VECTOR(i) = HEARD_OF(i) }
     /* With two calls, this is all that linearizability asks. */
     :: else ->
        returned[call[ME]] = true;
        assert(writes[call[ME]] || call[ME] == 1 || !must_see_first || newest[ME] != 0)
     fi;
     phase[ME] = IDLE; newest[ME] = 0; call[ME] = 0; end_round()
  fi
}

#define REQUEST(from, nth) requests[from * ROUNDS + nth]
#define TAKE_REQUEST(from, nth) \
  :: d_step { nth < sent[from] && phase[ME] != RECOVERY && (from != ME || REQUEST(from, nth) % 64 != 8 || REQUEST(from, nth) < 64) -> \
       if :: REQUEST(from, nth) % 8 > value[ME] -> value[ME] = REQUEST(from, nth) % 8 :: else fi; \
       if :: from != ME && REQUEST(from, nth) / 64 > VECTOR(from) -> VECTOR(from) = REQUEST(from, nth) / 64 :: else fi; \
       if :: nth + 1 == sent[from] && phase[from] != IDLE -> answer(from) :: else fi }

#define ANSWER(from, nth) answers[(ME * N + from) * ANSWERS + nth]
#define TAKE_ANSWER(from, nth) \
  :: d_step { ANSWER(from, nth) -> \
       code = ANSWER(from, nth) - 1; told[0] = code / 9 % 3; told[1] = code / 3 % 3; told[2] = code % 3; \
       for (i : 0 .. N - 1) { \
         if :: told[i] > HEARD_OF(i) -> HEARD_OF(i) = told[i]; quorum[ME] = quorum[ME] & ~BIT(i) :: else fi } \
       if \
       :: told[from] == HEARD_OF(from) -> \
          quorum[ME] = quorum[ME] | BIT(from); \
          if :: phase[ME] != STORE && code / 27 > newest[ME] -> newest[ME] = code / 27 :: else fi; \
          if :: quorum[ME] & (quorum[ME] - 1) -> conclude() :: else fi \
       :: else \
       fi }

#define OF_SENDER(p) \
  TAKE_REQUEST(p, 0) TAKE_REQUEST(p, 1) TAKE_REQUEST(p, 2) TAKE_REQUEST(p, 3) TAKE_REQUEST(p, 4) TAKE_REQUEST(p, 5) \
  TAKE_ANSWER(p, 0) TAKE_ANSWER(p, 1) TAKE_ANSWER(p, 2) TAKE_ANSWER(p, 3) TAKE_ANSWER(p, 4) \
  TAKE_ANSWER(p, 5) TAKE_ANSWER(p, 6) TAKE_ANSWER(p, 7) TAKE_ANSWER(p, 8) TAKE_ANSWER(p, 9)

#define CALL(is_write) \
  :: d_step { calls < 2 && phase[ME] == IDLE -> \
       must_see_first = writes[1] && returned[1]; \
       calls++; call[ME] = calls; writes[calls] = is_write; begin(QUERY, 0) }

active [N] proctype node() {
end:
  do
  CALL(false) CALL(true)
  :: d_step { restarts < R ->
       restarts++; code = VECTOR(ME) + 1;
       for (i : 0 .. N - 1) { VECTOR(i) = 0 }
       VECTOR(ME) = code; value[ME] = 0; round[ME] = 0; call[ME] = 0; begin(RECOVERY, 0) }
  OF_SENDER(0) OF_SENDER(1) OF_SENDER(2)
  od
}
