;; Escapes UTF-8 text 16 bytes at a time. vector-escaper.ts fills the memory, and names its parts in `At`.
;;
;;      0  for each ASCII character, eight bytes: what stands for it, and in the last byte the length of that
;;   1024  the text
;;   3072  constants
;;   4096  the result
(module
  (memory (export "memory") 1 1)
  (data (i32.const 3072) "\1f\22\5c\7f\20\e2\ed")

  ;; Stops early at a C1 control, U+2028, U+2029 or a surrogate.
  ;; Returns the number of bytes read in the upper 16 bits, and of bytes written in the lower 16.
  (func $escape (export "escape") (param $length i32) (result i32)
    (local $read i32) (local $written i32) (local $bytes v128) (local $found i32) (local $word i32) (local $lead i32)
    (local $lastControl v128) (local $quote v128) (local $backslash v128) (local $del v128)
    (local $bit5 v128) (local $e2 v128) (local $ed v128)

    ;; V8 keeps loaded vectors in registers, whereas it builds constant ones again in each turn of the loop.
    (local.set $lastControl (v128.load8_splat (i32.const 3072)))
    (local.set $quote (v128.load8_splat (i32.const 3073)))
    (local.set $backslash (v128.load8_splat (i32.const 3074)))
    (local.set $del (v128.load8_splat (i32.const 3075)))
    (local.set $bit5 (v128.load8_splat (i32.const 3076)))
    (local.set $e2 (v128.load8_splat (i32.const 3077)))
    (local.set $ed (v128.load8_splat (i32.const 3078)))

    (block $stop
      (loop $next
        (br_if $stop (i32.ge_u (local.get $read) (local.get $length)))
        (local.set $bytes (v128.load offset=1024 (local.get $read)))
        (v128.store offset=4096 (local.get $written) (local.get $bytes))

        ;; One bit for each control character, quote, backslash and DEL, and for each lead byte 0xc2, 0xe2 or 0xed.
        (local.set $found (i8x16.bitmask
          (v128.or
            (v128.or
              (v128.or
                (i8x16.le_u (local.get $bytes) (local.get $lastControl))
                (i8x16.eq (local.get $bytes) (local.get $quote)))
              (v128.or
                (i8x16.eq (local.get $bytes) (local.get $backslash))
                (i8x16.eq (local.get $bytes) (local.get $del))))
            (v128.or
              (i8x16.eq (v128.or (local.get $bytes) (local.get $bit5)) (local.get $e2))
              (i8x16.eq (local.get $bytes) (local.get $ed))))))
        (if (i32.eqz (local.get $found))
          (then
            (local.set $read (i32.add (local.get $read) (i32.const 16)))
            (local.set $written (i32.add (local.get $written) (i32.const 16)))
            (br $next)))

        ;; What precedes the first of them is copied already.
        (local.set $read (i32.add (local.get $read) (i32.ctz (local.get $found))))
        (local.set $written (i32.add (local.get $written) (i32.ctz (local.get $found))))
        (br_if $stop (i32.ge_u (local.get $read) (local.get $length)))
        (local.set $word (i32.load offset=1024 (local.get $read)))
        (local.set $lead (i32.and (local.get $word) (i32.const 0xff)))
        (if (i32.lt_u (local.get $lead) (i32.const 0x80))
          (then
            (i64.store offset=4096 (local.get $written) (i64.load (i32.shl (local.get $lead) (i32.const 3))))
            (local.set $written
              (i32.add (local.get $written) (i32.load8_u offset=7 (i32.shl (local.get $lead) (i32.const 3))))))
          (else
            ;; The word is little-endian: these are c2 80 to c2 9f, ed a0 to ed bf, and e2 80 a8 or a9.
            (br_if $stop (i32.eq (i32.and (local.get $word) (i32.const 0xe0ff)) (i32.const 0x80c2)))
            (br_if $stop (i32.eq (i32.and (local.get $word) (i32.const 0xe0ff)) (i32.const 0xa0ed)))
            (br_if $stop (i32.eq (i32.and (local.get $word) (i32.const 0xfeffff)) (i32.const 0xa880e2)))
            (local.set $written (i32.add (local.get $written) (i32.const 1)))))
        (local.set $read (i32.add (local.get $read) (i32.const 1)))
        (br $next)))

    ;; The last step may have gone past the end of the text.
    (if (i32.gt_u (local.get $read) (local.get $length))
      (then
        (local.set $written (i32.sub (local.get $written) (i32.sub (local.get $read) (local.get $length))))
        (local.set $read (local.get $length))))
    (i32.or (i32.shl (local.get $read) (i32.const 16)) (local.get $written))))
