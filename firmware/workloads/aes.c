/*
 * AES-256 in CBC mode over 4 KiB, in each direction. A word is one column of
 * the state with row 0 in its low byte, so memory order is FIPS 197's order.
 */
#include "random.h"
#include "workloads.h"

#define ROUNDS 14
#define KEY_WORDS 8
#define BLOCK_WORDS 4
#define SCHEDULE_WORDS (BLOCK_WORDS * (ROUNDS + 1))
#define MESSAGE_WORDS 1024
#define SEED 0x41455321u

/* What OpenSSL gives for the same key, vector and message. */
#define ENCRYPTED_DIGEST 0x4c9cc8e7u
#define DECRYPTED_DIGEST 0xdc35f288u

struct cipher {
	uint8_t box[256];
	uint32_t mixed[256]; /* box followed by the column mix, for row 0 */
	uint32_t schedule[SCHEDULE_WORDS];
	uint32_t chain[BLOCK_WORDS];
	uint32_t message[MESSAGE_WORDS];
};

static inline uint32_t rotate_left(uint32_t x, uint32_t bits)
{
	return x << bits | x >> (32 - bits);
}

/* Multiplies each of four bytes by x in the AES field. */
static inline uint32_t times_x(uint32_t bytes)
{
	return (bytes & 0x7f7f7f7f) << 1 ^ (bytes >> 7 & 0x01010101) * 0x1b;
}

static uint32_t mix_column(uint32_t column)
{
	uint32_t next = rotate_left(column, 24);

	return times_x(column ^ next) ^ next ^ rotate_left(column, 16) ^ rotate_left(column, 8);
}

/* The inverse matrix is the forward one times (5 0 4 0). */
static uint32_t unmix_column(uint32_t column)
{
	return mix_column(column ^ times_x(times_x(column ^ rotate_left(column, 16))));
}

static void make_box(uint8_t *box)
{
	uint8_t power[255];
	uint32_t value = 1;

	for (uint32_t i = 0; i < 255; i++) {
		power[i] = (uint8_t)value;
		value ^= times_x(value);
	}
	box[0] = 0x63;
	for (uint32_t i = 0; i < 255; i++) {
		uint32_t inverse = power[i ? 255 - i : 0];
		uint32_t spread = inverse ^ inverse << 1 ^ inverse << 2 ^ inverse << 3 ^ inverse << 4;

		box[power[i]] = (uint8_t)(spread ^ spread >> 8 ^ 0x63);
	}
}

static inline uint32_t substitute(const uint8_t *box, uint32_t a, uint32_t b, uint32_t c, uint32_t d)
{
	return box[a & 0xff] | (uint32_t)box[b >> 8 & 0xff] << 8 |
	       (uint32_t)box[c >> 16 & 0xff] << 16 | (uint32_t)box[d >> 24] << 24;
}

static inline uint32_t substitute_and_mix(const uint32_t *mixed, uint32_t a, uint32_t b, uint32_t c, uint32_t d)
{
	return mixed[a & 0xff] ^ rotate_left(mixed[b >> 8 & 0xff], 8) ^
	       rotate_left(mixed[c >> 16 & 0xff], 16) ^ rotate_left(mixed[d >> 24], 24);
}

/* Draws the key, the initial vector and the message, and expands the key. */
static void prepare(struct cipher *cipher)
{
	uint32_t *schedule = cipher->schedule;
	uint32_t state = SEED, round_constant = 1;

	for (uint32_t i = 0; i < KEY_WORDS; i++)
		schedule[i] = random_next(&state);
	for (uint32_t i = 0; i < BLOCK_WORDS; i++)
		cipher->chain[i] = random_next(&state);
	for (uint32_t i = 0; i < MESSAGE_WORDS; i++)
		cipher->message[i] = random_next(&state);

	make_box(cipher->box);
	for (uint32_t i = KEY_WORDS; i < SCHEDULE_WORDS; i++) {
		uint32_t word = schedule[i - 1];

		if (i % BLOCK_WORDS == 0)
			word = substitute(cipher->box, word, word, word, word);
		if (i % KEY_WORDS == 0) {
			word = rotate_left(word, 24) ^ round_constant;
			round_constant = times_x(round_constant);
		}
		schedule[i] = schedule[i - KEY_WORDS] ^ word;
	}
}

static void encrypt_block(const struct cipher *cipher, uint32_t *block)
{
	const uint32_t *key = cipher->schedule;
	uint32_t a = block[0] ^ key[0], b = block[1] ^ key[1];
	uint32_t c = block[2] ^ key[2], d = block[3] ^ key[3];

	for (uint32_t round = 1; round < ROUNDS; round++) {
		key += BLOCK_WORDS;
		uint32_t next_a = substitute_and_mix(cipher->mixed, a, b, c, d) ^ key[0];
		uint32_t next_b = substitute_and_mix(cipher->mixed, b, c, d, a) ^ key[1];
		uint32_t next_c = substitute_and_mix(cipher->mixed, c, d, a, b) ^ key[2];

		d = substitute_and_mix(cipher->mixed, d, a, b, c) ^ key[3];
		a = next_a, b = next_b, c = next_c;
	}
	key += BLOCK_WORDS;
	block[0] = substitute(cipher->box, a, b, c, d) ^ key[0];
	block[1] = substitute(cipher->box, b, c, d, a) ^ key[1];
	block[2] = substitute(cipher->box, c, d, a, b) ^ key[2];
	block[3] = substitute(cipher->box, d, a, b, c) ^ key[3];
}

/* Turns a prepared cipher into FIPS 197's equivalent inverse cipher. */
static void reverse(struct cipher *cipher)
{
	uint8_t forward[256];

	make_box(forward);
	for (uint32_t i = 0; i < 256; i++) {
		cipher->box[forward[i]] = (uint8_t)i;
		cipher->mixed[forward[i]] = unmix_column(i);
	}
	for (uint32_t i = BLOCK_WORDS; i < SCHEDULE_WORDS - BLOCK_WORDS; i++)
		cipher->schedule[i] = unmix_column(cipher->schedule[i]);
}

static void decrypt_block(const struct cipher *cipher, uint32_t *block)
{
	const uint32_t *key = cipher->schedule + SCHEDULE_WORDS - BLOCK_WORDS;
	uint32_t a = block[0] ^ key[0], b = block[1] ^ key[1];
	uint32_t c = block[2] ^ key[2], d = block[3] ^ key[3];

	for (uint32_t round = 1; round < ROUNDS; round++) {
		key -= BLOCK_WORDS;
		uint32_t next_a = substitute_and_mix(cipher->mixed, a, d, c, b) ^ key[0];
		uint32_t next_b = substitute_and_mix(cipher->mixed, b, a, d, c) ^ key[1];
		uint32_t next_c = substitute_and_mix(cipher->mixed, c, b, a, d) ^ key[2];

		d = substitute_and_mix(cipher->mixed, d, c, b, a) ^ key[3];
		a = next_a, b = next_b, c = next_c;
	}
	key -= BLOCK_WORDS;
	block[0] = substitute(cipher->box, a, d, c, b) ^ key[0];
	block[1] = substitute(cipher->box, b, a, d, c) ^ key[1];
	block[2] = substitute(cipher->box, c, b, a, d) ^ key[2];
	block[3] = substitute(cipher->box, d, c, b, a) ^ key[3];
}

static uint32_t digest(const uint32_t *message)
{
	uint32_t sum = 0;

	for (uint32_t i = 0; i < MESSAGE_WORDS; i++)
		sum = sum * 31 + message[i];
	return sum;
}

int aes_encrypt_run(void)
{
	static struct cipher cipher;
	const uint32_t *previous = cipher.chain;

	prepare(&cipher);
	for (uint32_t i = 0; i < 256; i++)
		cipher.mixed[i] = mix_column(cipher.box[i]);
	for (uint32_t at = 0; at < MESSAGE_WORDS; at += BLOCK_WORDS) {
		uint32_t *block = cipher.message + at;

		for (uint32_t i = 0; i < BLOCK_WORDS; i++)
			block[i] ^= previous[i];
		encrypt_block(&cipher, block);
		previous = block;
	}
	return digest(cipher.message) != ENCRYPTED_DIGEST;
}

int aes_decrypt_run(void)
{
	static struct cipher cipher;

	prepare(&cipher);
	reverse(&cipher);
	/* Last block first, so that the one before it is still ciphertext. */
	for (uint32_t end = MESSAGE_WORDS; end > 0; end -= BLOCK_WORDS) {
		uint32_t *block = cipher.message + end - BLOCK_WORDS;
		const uint32_t *previous = end > BLOCK_WORDS ? block - BLOCK_WORDS : cipher.chain;

		decrypt_block(&cipher, block);
		for (uint32_t i = 0; i < BLOCK_WORDS; i++)
			block[i] ^= previous[i];
	}
	return digest(cipher.message) != DECRYPTED_DIGEST;
}
