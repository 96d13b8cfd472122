(module (func (export "main") (param $n i64) (result i64)
  (local $x i64) (local $sum i64) (local $a i64) (local $rest i64) (local $total i64)
  (loop $outer
    (local.set $x (local.get $n))
    (local.set $a (local.get $n))
    (loop $digits
      (local.set $sum (i64.add (local.get $sum) (i64.rem_s (local.get $x) (i64.const 10))))
      (br_if $digits (i64.gt_s (local.tee $x (i64.div_s (local.get $x) (i64.const 10))) (i64.const 0))))
    (loop $gcd
      (local.set $rest (i64.rem_s (local.get $a) (local.get $sum)))
      (local.set $a (local.get $sum))
      (br_if $gcd (i64.ne (local.tee $sum (local.get $rest)) (i64.const 0))))
    (local.set $total (i64.add (local.get $total) (local.get $a)))
    (br_if $outer (i64.gt_s (local.tee $n (i64.sub (local.get $n) (i64.const 1))) (i64.const 0))))
  (local.get $total)))
