/* A Modbus server that shares no code with the driver under test. Each table has offsets 0 to 999.
 *
 *   server tcp PORT      listens on 127.0.0.1
 *   server rtu DEVICE    is unit 1 at 9600 8N1
 *
 * Prints "ready". A line such as "discrete_input 3 1" on standard input sets a value, and is answered
 * with "ok". Ends when standard input does.
 */
#include <errno.h>
#include <modbus.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/select.h>
#include <unistd.h>

enum { SIZE = 1000 };

static int set_value(modbus_mapping_t *map, const char *line) {
    char table[32];
    int offset, value;
    if (sscanf(line, "%31s %d %d", table, &offset, &value) != 3 || offset < 0 || offset >= SIZE) return 0;
    if (!strcmp(table, "coil")) map->tab_bits[offset] = value != 0;
    else if (!strcmp(table, "discrete_input")) map->tab_input_bits[offset] = value != 0;
    else if (!strcmp(table, "input_register")) map->tab_input_registers[offset] = value;
    else if (!strcmp(table, "holding_register")) map->tab_registers[offset] = value;
    else return 0;
    return 1;
}

static int answer(modbus_t *context, modbus_mapping_t *map, int client) {
    uint8_t request[MODBUS_TCP_MAX_ADU_LENGTH];
    modbus_set_socket(context, client);
    int length = modbus_receive(context, request);
    if (length > 0) modbus_reply(context, request, length, map);
    return length >= 0;
}

int main(int count, char **arguments) {
    if (count != 3) return fputs("usage: server tcp PORT | server rtu DEVICE\n", stderr), 2;
    signal(SIGPIPE, SIG_IGN);
    /* Unbuffered, or select would not see a second line that came with the first. */
    setvbuf(stdin, NULL, _IONBF, 0);
    setvbuf(stdout, NULL, _IONBF, 0);

    int tcp = !strcmp(arguments[1], "tcp"), first;
    modbus_mapping_t *map = modbus_mapping_new(SIZE, SIZE, SIZE, SIZE);
    modbus_t *context;
    if (tcp) {
        context = modbus_new_tcp("127.0.0.1", atoi(arguments[2]));
        first = modbus_tcp_listen(context, 16);
    } else {
        context = modbus_new_rtu(arguments[2], 9600, 'N', 8, 1);
        modbus_set_slave(context, 1);
        first = modbus_connect(context) ? -1 : modbus_get_socket(context);
    }
    if (first < 0) return fprintf(stderr, "%s\n", modbus_strerror(errno)), 1;
    puts("ready");

    fd_set watched;
    FD_ZERO(&watched);
    FD_SET(STDIN_FILENO, &watched);
    FD_SET(first, &watched);
    for (;;) {
        fd_set ready = watched;
        if (select(FD_SETSIZE, &ready, NULL, NULL, NULL) < 0) return 1;
        for (int file = 0; file < FD_SETSIZE; file++) {
            if (!FD_ISSET(file, &ready)) continue;
            if (file == STDIN_FILENO) {
                char line[80];
                if (!fgets(line, sizeof line, stdin)) return 0;
                puts(set_value(map, line) ? "ok" : "error");
            } else if (tcp && file == first) {
                int client = modbus_tcp_accept(context, &first);
                if (client >= 0) FD_SET(client, &watched);
            } else if (!answer(context, map, file) && tcp) {
                close(file);
                FD_CLR(file, &watched);
            }
        }
    }
}
