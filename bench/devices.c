/* Thousands of Modbus TCP devices on loopback, cheap enough not to be the limit of a benchmark.
 *
 * Usage: devices FIRST_PORT COUNT TRAIN_EVERY_MS TICKING NOISY FAULTY DARK SECONDS
 * Each has 64 discrete inputs that follow from the clock alone; fleet.py maps them. On the first
 * TICKING devices, input 63 toggles at instants that the benchmark can compute for itself. On the first
 * NOISY devices, inputs 7 to 62 toggle at every poll. The first FAULTY devices warn too late for each train,
 * and report a failure after it. At DARK devices, spread evenly, a train stands on the road with no warning.
 */
#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

enum { WARNING, POSITIVE, MAINS, CHARGER_OK, FIRST_SECTION, SECOND_SECTION, FAILURE, TICK = 63 };
enum { TICK_MS = 1013, TICK_STAGGER_MS = 37, BATCH = 1024 };
static const uint64_t LISTENER = 1ull << 63;
static const uint64_t DARK_ROAD = 1 << MAINS | 1 << CHARGER_OK | 1 << FIRST_SECTION | 1 << SECOND_SECTION;

static int64_t now_ms(void) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

/* One lawful train at 54 km/h in every period, at a phase of the device's own. */
static uint64_t inputs(int device, int64_t now, int period, int ticking, int faulty) {
    int64_t at = (now + device * 7919ll) % period;
    uint64_t warning = at >= (faulty ? 40000 : 400) && at < 63500;
    uint64_t bits = 1 << MAINS | 1 << CHARGER_OK | warning << WARNING | !warning << POSITIVE;
    bits |= (at < 63000) << FIRST_SECTION | (at >= 57300 && at < 101000) << SECOND_SECTION;
    bits |= (faulty && at >= 103000 && at < 108000) << FAILURE;
    if (device < ticking) bits |= (uint64_t)((now + device * TICK_STAGGER_MS) / TICK_MS % 2) << TICK;
    return bits;
}

static void watch(int poller, int descriptor, uint64_t tag) {
    struct epoll_event event = {.events = EPOLLIN, .data.u64 = tag | (uint32_t)descriptor};
    epoll_ctl(poller, EPOLL_CTL_ADD, descriptor, &event);
}

static void listen_on(int poller, int port, int device) {
    int listener = socket(AF_INET, SOCK_STREAM, 0), yes = 1;
    struct sockaddr_in address = {AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {0}};
    setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
    setsockopt(listener, IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes);
    if (bind(listener, (struct sockaddr *)&address, sizeof address) || listen(listener, 4)) {
        perror("listen");
        exit(1);
    }
    watch(poller, listener, LISTENER | (uint64_t)device << 32);
}

static void answer(int connection, uint64_t bits, int noisy) {
    unsigned char frame[260];
    if (read(connection, frame, sizeof frame) < 12) {
        close(connection);
        return;
    }
    if (noisy && frame[1] & 1) bits |= ((1ull << 56) - 1) << 7; /* by the transaction id */
    memcpy(frame + 4, "\0\x0b", 2);
    frame[8] = 8;
    for (int byte = 0; byte < 8; byte++) frame[9 + byte] = bits >> 8 * byte;
    send(connection, frame, 17, MSG_NOSIGNAL);
}

int main(int count, char **arguments) {
    if (count != 9) return 2;
    int first_port = atoi(arguments[1]), devices = atoi(arguments[2]);
    int period = atoi(arguments[3]), ticking = atoi(arguments[4]), noisy = atoi(arguments[5]);
    int faulty = atoi(arguments[6]), dark = atoi(arguments[7]), poller = epoll_create1(0);
    int64_t end = now_ms() + 1000ll * atoi(arguments[8]);
    struct rlimit files;
    getrlimit(RLIMIT_NOFILE, &files);
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
    for (int device = 0; device < devices; device++) listen_on(poller, first_port + device, device);
    puts("ready");
    fflush(stdout);

    struct epoll_event ready[BATCH];
    while (now_ms() < end) {
        int waiting = epoll_wait(poller, ready, BATCH, 1000);
        int64_t now = now_ms();
        for (int index = 0; index < waiting; index++) {
            uint64_t tag = ready[index].data.u64, device = (tag & ~LISTENER) >> 32;
            if (tag & LISTENER) watch(poller, accept((int)tag, NULL, NULL), device << 32);
            else if ((device + 1) * dark % devices < dark) answer((int)tag, DARK_ROAD, 0);
            else answer((int)tag, inputs(device, now, period, ticking, device < faulty), device < noisy);
        }
    }
}
